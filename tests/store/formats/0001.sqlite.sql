BEGIN TRANSACTION;
CREATE TABLE lg_changes (
	change BIGINT NOT NULL, 
	origin TEXT NOT NULL, 
	tags TEXT NOT NULL, 
	PRIMARY KEY (change)
);
INSERT INTO "lg_changes" VALUES(1,'22d4be16c9f62bfb','["default any restaurants", "default record restaurants doc1"]');
INSERT INTO "lg_changes" VALUES(2,'22d4be16c9f62bfb','["default any restaurants", "default record restaurants doc1"]');
INSERT INTO "lg_changes" VALUES(3,'22d4be16c9f62bfb','["default any restaurants", "default under /api/restaurants", "default record restaurants doc1", "default url /api/restaurants", "default under /api"]');
INSERT INTO "lg_changes" VALUES(4,'22d4be16c9f62bfb','["default any restaurants", "default record restaurants doc1"]');
INSERT INTO "lg_changes" VALUES(5,'22d4be16c9f62bfb','["default any restaurants", "default record restaurants doc1"]');
INSERT INTO "lg_changes" VALUES(6,'22d4be16c9f62bfb','["default any restaurants", "default record restaurants doc1"]');
INSERT INTO "lg_changes" VALUES(7,'22d4be16c9f62bfb','["default any restaurants", "default under /api/restaurants", "default under /api/restaurants/doc1", "default record restaurants doc1", "default url /api/restaurants/doc1", "default under /api"]');
INSERT INTO "lg_changes" VALUES(8,'22d4be16c9f62bfb','["default any restaurants", "default record restaurants doc2"]');
INSERT INTO "lg_changes" VALUES(9,'22d4be16c9f62bfb','["default any restaurants", "default record restaurants doc3"]');
INSERT INTO "lg_changes" VALUES(10,'22d4be16c9f62bfb','["default any restaurants", "default record restaurants doc3"]');
INSERT INTO "lg_changes" VALUES(11,'22d4be16c9f62bfb','["default record restaurants doc4", "default any restaurants"]');
INSERT INTO "lg_changes" VALUES(12,'22d4be16c9f62bfb','["default record restaurants doc4", "default any restaurants"]');
INSERT INTO "lg_changes" VALUES(13,'22d4be16c9f62bfb','["default any restaurants", "default under /api/restaurants", "default record restaurants doc4", "default under /api", "default record restaurants doc3", "default record restaurants doc2", "default url /api/restaurants", "default under /api/restaurants/doc4", "default url /api/restaurants/doc4"]');
CREATE TABLE lg_counter (
	change BIGINT NOT NULL
);
INSERT INTO "lg_counter" VALUES(13);
CREATE TABLE lg_history (
	record TEXT NOT NULL, 
	site TEXT NOT NULL, 
	resource TEXT NOT NULL, 
	language TEXT NOT NULL, 
	mode TEXT NOT NULL, 
	reason TEXT NOT NULL, 
	change BIGINT NOT NULL, 
	texts TEXT NOT NULL, 
	details TEXT NOT NULL, 
	removed_at DOUBLE NOT NULL, 
	PRIMARY KEY (record, site, resource, language, mode, reason, change)
);
INSERT INTO "lg_history" VALUES('doc1','default','restaurants','fr','published','overwritten',2,'{"Name":"Première"}','{"Name":["ana",1797872553.040006,"Biscotte"]}',1.79787255306016564371e+09);
INSERT INTO "lg_history" VALUES('doc1','default','restaurants','fr','published','overwritten',4,'{"Name":"Seconde"}','{"Name":["ana",1797872553.0601656,"Biscotte"]}',1.79787255307462501526e+09);
INSERT INTO "lg_history" VALUES('doc4','default','restaurants','fr','published','retired',12,'{"":true,"Name":"Parti"}','{"":["ana",1797872553.1685297],"Name":["ana",1797872553.1685297,"Gone"]}',1.79787255317928934095e+09);
CREATE TABLE lg_schema_version (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT lg_schema_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "lg_schema_version" VALUES('0001');
CREATE TABLE lg_tokens (
	digest TEXT NOT NULL, 
	value TEXT NOT NULL, 
	expires_at DOUBLE NOT NULL, 
	PRIMARY KEY (digest)
);
CREATE TABLE lg_translations (
	record TEXT NOT NULL, 
	site TEXT NOT NULL, 
	resource TEXT NOT NULL, 
	language TEXT NOT NULL, 
	mode TEXT NOT NULL, 
	texts TEXT NOT NULL, 
	details TEXT NOT NULL, 
	PRIMARY KEY (record, site, resource, language, mode)
)
 WITHOUT ROWID

;
INSERT INTO "lg_translations" VALUES('doc1','default','restaurants','de','draft','{"Description":"Am Meer","Name":"Entwurf"}','{"Description":["ana",1797872553.100973,"A bakery by the sea."],"Name":["ana",1797872553.100973,"Biscotte"]}');
INSERT INTO "lg_translations" VALUES('doc1','default','restaurants','de','published','{"":true,"Name":"Zwieback"}','{"":["ana",1797872553.0893052],"Name":["ana",1797872553.0893052,"Biscotte"]}');
INSERT INTO "lg_translations" VALUES('doc1','default','restaurants','fr','published','{"Name":"La Biscotte","":true,"Description":[{"type":"paragraph","children":[{"type":"text","text":"Bienvenue \"chez\" nous 😀\\"}],"size":1.5}]}','{"Name":["ana",1797872553.074625,"Biscotte"],"":["ana",1797872553.040006],"Description":["ana",1797872553.040006,"A bakery by the sea."]}');
INSERT INTO "lg_translations" VALUES('doc2','default','restaurants','@no-default','published','{"":true}','{"":["ana",1797872553.1266124]}');
INSERT INTO "lg_translations" VALUES('doc2','default','restaurants','fr','published','{"":true,"Name":"Seulement en français"}','{"":["ana",1797872553.1266124],"Name":["ana",1797872553.1266124]}');
INSERT INTO "lg_translations" VALUES('doc3','default','restaurants','@no-default','published','{"":{"Name":"Closed","Description":null}}','{"":["ana",1797872553.1560807]}');
INSERT INTO "lg_translations" VALUES('doc3','default','restaurants','de','published','{"":true,"Name":"Geschlossen"}','{"":["ana",1797872553.144009],"Name":["ana",1797872553.144009,"Closed"]}');
CREATE INDEX lg_without_default ON lg_translations (site, resource) WHERE language = '@no-default';
COMMIT;
