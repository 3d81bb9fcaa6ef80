BEGIN TRANSACTION;
CREATE TABLE lg_catalog (
	record TEXT NOT NULL, 
	site TEXT NOT NULL, 
	audience TEXT NOT NULL, 
	resource TEXT NOT NULL, 
	position BIGINT NOT NULL, 
	read_at DOUBLE NOT NULL, 
	title TEXT NOT NULL, 
	originals TEXT NOT NULL, 
	elsewhere TEXT NOT NULL, 
	PRIMARY KEY (record, site, audience, resource)
);
INSERT INTO "lg_catalog" VALUES('doc1','default','','restaurants',1048576,1.79875127498128557206e+09,'Biscottes','{"Name":"Biscottes","Description":[{"type":"paragraph","children":[{"type":"text","text":"A bakery by the sea."}]}]}','{}');
INSERT INTO "lg_catalog" VALUES('doc2','default','','restaurants',2097152,1.79875127498128557206e+09,'Seulement en français','{"Name":"Seulement en français","Description":null}','{}');
INSERT INTO "lg_catalog" VALUES('doc3','default','','restaurants',3145728,1.79875127498128557206e+09,'Closed','{"Name":"Closed","Description":null}','{}');
INSERT INTO "lg_catalog" VALUES('doc5','default','','articles',1048576,1.79875127513445615765e+09,'Harbour','{"title":"Harbour","teaser":null,"body":"<p>See <a href=\"/map\">the map</a>.</p><p>Open daily.</p>"}','{}');
INSERT INTO "lg_catalog" VALUES('doc6','default','','articles',2097152,1.79875127513445615765e+09,'Harbour','{"title":"Harbour","teaser":null,"body":"<p>See <a href=\"/map\">the map</a>.</p><p>Open daily.</p>"}','{}');
CREATE TABLE lg_catalog_reads (
	site TEXT NOT NULL, 
	audience TEXT NOT NULL, 
	resource TEXT NOT NULL, 
	read_at DOUBLE NOT NULL, 
	read_with TEXT NOT NULL, 
	counted_with TEXT NOT NULL, 
	done BIGINT NOT NULL, 
	total BIGINT NOT NULL, 
	reported_at DOUBLE NOT NULL, 
	failure TEXT NOT NULL, 
	PRIMARY KEY (site, audience, resource)
);
INSERT INTO "lg_catalog_reads" VALUES('default','','restaurants',1.79875127680668568611e+09,'e1e5a7fb51faf50a2852ed71ce79b7e3c619207c1397eb281597ee0ee5e21ec3','',0,0,0.0,'');
INSERT INTO "lg_catalog_reads" VALUES('default','','categories',1.7987512768240065575e+09,'365e89979bfc2565ec95a9f53a0466067e1841f30a67c7bf01850af4adc387ee','',0,0,0.0,'');
INSERT INTO "lg_catalog_reads" VALUES('default','','articles',1.79875127682986521719e+09,'505bd78f7a0eae7cae2af1186798c1929f1a3f555613d100e3f30e65cc943c3c','',0,0,0.0,'');
INSERT INTO "lg_catalog_reads" VALUES('default','','homepage',1.79875127684384560587e+09,'9f73d8c40b02fed7221f56289d1da2af88a285dad01d001143165ebf156537b7','',0,0,0.0,'');
CREATE TABLE lg_changes (
	change BIGINT NOT NULL, 
	origin TEXT NOT NULL, 
	tags TEXT NOT NULL, records TEXT, 
	PRIMARY KEY (change)
);
INSERT INTO "lg_changes" VALUES(1,'189ed06ca178fce0','["default record restaurants doc1 +translations", "default any restaurants +translations"]','[["default", "restaurants", "fr", "doc1"]]');
INSERT INTO "lg_changes" VALUES(2,'189ed06ca178fce0','["default record restaurants doc1 +translations", "default any restaurants +translations"]','[["default", "restaurants", "fr", "doc1"]]');
INSERT INTO "lg_changes" VALUES(3,'189ed06ca178fce0','["default url /api/restaurants", "default record restaurants doc1", "default any restaurants", "default under /api/restaurants", "default under /api"]','[]');
INSERT INTO "lg_changes" VALUES(4,'189ed06ca178fce0','["default record restaurants doc1 +translations", "default any restaurants +translations"]','[["default", "restaurants", "fr", "doc1"]]');
INSERT INTO "lg_changes" VALUES(5,'189ed06ca178fce0','["default record restaurants doc1 +translations", "default any restaurants +translations"]','[["default", "restaurants", "de", "doc1"]]');
INSERT INTO "lg_changes" VALUES(6,'189ed06ca178fce0','["default record restaurants doc1 +translations", "default any restaurants +translations"]','[["default", "restaurants", "de", "doc1"]]');
INSERT INTO "lg_changes" VALUES(7,'189ed06ca178fce0','["default record restaurants doc2 +translations", "default any restaurants +translations"]','[["default", "restaurants", "@no-default", "doc2"], ["default", "restaurants", "fr", "doc2"]]');
INSERT INTO "lg_changes" VALUES(8,'189ed06ca178fce0','["default any restaurants +translations", "default record restaurants doc3 +translations"]','[["default", "restaurants", "de", "doc3"]]');
INSERT INTO "lg_changes" VALUES(9,'189ed06ca178fce0','["default any restaurants +translations", "default record restaurants doc3 +translations"]','[["default", "restaurants", "@no-default", "doc3"]]');
INSERT INTO "lg_changes" VALUES(10,'189ed06ca178fce0','["default under /api/restaurants/doc1", "default url /api/restaurants", "default record restaurants doc1", "default any restaurants", "default record restaurants doc3", "default record restaurants doc2", "default under /api/restaurants", "default under /api", "default url /api/restaurants/doc1"]','[]');
INSERT INTO "lg_changes" VALUES(11,'189ed06ca178fce0','["default any restaurants +translations", "default record restaurants doc4 +translations"]','[["default", "restaurants", "fr", "doc4"]]');
INSERT INTO "lg_changes" VALUES(12,'189ed06ca178fce0','["default any restaurants +translations", "default record restaurants doc4 +translations"]','[["default", "restaurants", "fr", "doc4"]]');
INSERT INTO "lg_changes" VALUES(13,'189ed06ca178fce0','["default url /api/restaurants", "default under /api/restaurants/doc4", "default any restaurants", "default under /api/restaurants", "default under /api", "default record restaurants doc4", "default url /api/restaurants/doc4"]','[]');
INSERT INTO "lg_changes" VALUES(14,'189ed06ca178fce0','["default any articles +translations", "default record articles doc5 +translations"]','[["default", "articles", "de", "doc5"]]');
INSERT INTO "lg_changes" VALUES(15,'189ed06ca178fce0','["default any articles +translations", "default record articles doc5 +translations"]','[["default", "articles", "de", "doc5"]]');
INSERT INTO "lg_changes" VALUES(16,'189ed06ca178fce0','["default record articles doc6", "default under /api/articles", "default any articles", "default under /api", "default record articles doc5", "default url /api/articles"]','[]');
INSERT INTO "lg_changes" VALUES(17,'54b5a29b3218f8d1','["default record articles doc6 +translations", "default any articles +translations"]','[["default", "articles", "de", "doc6"]]');
CREATE TABLE lg_counter (
	change BIGINT NOT NULL
);
INSERT INTO "lg_counter" VALUES(17);
CREATE TABLE lg_former (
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
INSERT INTO "lg_former" VALUES('doc1','default','restaurants','fr','published','overwritten',2,'{"Name":["Première","Biscotte"]}','{"Name":["ana",1798751273.154728,1,null]}',1.79875127317458200458e+09);
INSERT INTO "lg_former" VALUES('doc1','default','restaurants','fr','published','overwritten',4,'{"Name":["Seconde","Biscotte"]}','{"Name":["ana",1798751273.174582,2,null]}',1.79875127319354033471e+09);
INSERT INTO "lg_former" VALUES('doc4','default','restaurants','fr','published','retired',12,'{"Name":["Parti","Gone"],"":[true]}','{"Name":["ana",1798751273.3218784,11,null],"":["ana",1798751273.3218784,11,null]}',1.79875127334238266944e+09);
CREATE TABLE lg_journal (
	change BIGINT NOT NULL, 
	site TEXT NOT NULL, 
	author TEXT NOT NULL, 
	way TEXT NOT NULL, 
	made_at DOUBLE NOT NULL, 
	texts INTEGER NOT NULL, 
	records TEXT NOT NULL, 
	PRIMARY KEY (change, site)
);
INSERT INTO "lg_journal" VALUES(1,'default','ana','api',1.79875127315472793576e+09,2,'{"restaurants": {"fr": ["doc1"]}}');
INSERT INTO "lg_journal" VALUES(2,'default','ana','api',1.79875127317458200458e+09,1,'{"restaurants": {"fr": ["doc1"]}}');
INSERT INTO "lg_journal" VALUES(4,'default','ana','api',1.79875127319354033471e+09,1,'{"restaurants": {"fr": ["doc1"]}}');
INSERT INTO "lg_journal" VALUES(5,'default','ana','api',1.79875127320836782456e+09,1,'{"restaurants": {"de": ["doc1"]}}');
INSERT INTO "lg_journal" VALUES(6,'default','ana','api',1.79875127323297047616e+09,2,'{"restaurants": {"de": ["doc1"]}}');
INSERT INTO "lg_journal" VALUES(7,'default','ana','api',1.79875127325718808172e+09,2,'{"restaurants": {"@no-default": ["doc2"], "fr": ["doc2"]}}');
INSERT INTO "lg_journal" VALUES(8,'default','ana','api',1.79875127327700686449e+09,1,'{"restaurants": {"de": ["doc3"]}}');
INSERT INTO "lg_journal" VALUES(9,'default','ana','api',1.79875127329390239712e+09,1,'{"restaurants": {"@no-default": ["doc3"]}}');
INSERT INTO "lg_journal" VALUES(11,'default','ana','api',1.79875127332187843319e+09,1,'{"restaurants": {"fr": ["doc4"]}}');
INSERT INTO "lg_journal" VALUES(12,'default','ana','delete',1.79875127334238266944e+09,1,'{"restaurants": {"fr": ["doc4"]}}');
INSERT INTO "lg_journal" VALUES(14,'default','ana','api',1.79875127336478614803e+09,3,'{"articles": {"de": ["doc5"]}}');
INSERT INTO "lg_journal" VALUES(15,'default','ana','api',1.79875127338088798521e+09,1,'{"articles": {"de": ["doc5"]}}');
INSERT INTO "lg_journal" VALUES(17,'default','cli:ops','translate',1.79875127518510508541e+09,3,'{"articles": {"de": ["doc6"]}}');
CREATE TABLE lg_prepared (
	record TEXT NOT NULL, 
	site TEXT NOT NULL, 
	resource TEXT NOT NULL, 
	language TEXT NOT NULL, 
	made_with TEXT NOT NULL, 
	texts TEXT NOT NULL, 
	PRIMARY KEY (record, site, resource, language)
);
INSERT INTO "lg_prepared" VALUES('doc5','default','articles','de','8c4f60c15b9ab95d','{"title":["Hafen","Harbour"],"teaser":[null,null],"body":["<p>Zur <a href=\"/map\">Karte</a>.</p><p>Täglich offen.</p>","<p>See <a href=\"/map\">the map</a>.</p><p>Open daily.</p>"]}');
INSERT INTO "lg_prepared" VALUES('doc6','default','articles','de','8c4f60c15b9ab95d','{"title":["Hafen","Harbour"],"teaser":[null,null],"body":["<p>Zur <a href=\"/map\">Karte</a>.</p><p>Täglich offen.</p>","<p>See <a href=\"/map\">the map</a>.</p><p>Open daily.</p>"]}');
CREATE TABLE lg_progress (
	record TEXT NOT NULL, 
	site TEXT NOT NULL, 
	audience TEXT NOT NULL, 
	resource TEXT NOT NULL, 
	language TEXT NOT NULL, 
	position BIGINT NOT NULL, 
	kinds INTEGER NOT NULL, 
	translated INTEGER NOT NULL, 
	stale INTEGER NOT NULL, 
	missing INTEGER NOT NULL, 
	draft INTEGER NOT NULL, 
	machine INTEGER NOT NULL, 
	words TEXT NOT NULL, 
	PRIMARY KEY (record, site, audience, resource, language)
);
CREATE TABLE lg_schema_version (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT lg_schema_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "lg_schema_version" VALUES('0002');
CREATE TABLE lg_tokens (
	digest TEXT NOT NULL, 
	value TEXT NOT NULL, 
	expires_at DOUBLE NOT NULL, 
	PRIMARY KEY (digest)
);
CREATE TABLE lg_totals (
	site TEXT NOT NULL, 
	audience TEXT NOT NULL, 
	resource TEXT NOT NULL, 
	language TEXT NOT NULL, 
	kinds INTEGER NOT NULL, 
	records BIGINT NOT NULL, 
	translated BIGINT NOT NULL, 
	stale BIGINT NOT NULL, 
	missing BIGINT NOT NULL, 
	draft BIGINT NOT NULL, 
	machine BIGINT NOT NULL, 
	PRIMARY KEY (site, audience, resource, language, kinds)
);
CREATE TABLE lg_uncounted (
	record TEXT NOT NULL, 
	site TEXT NOT NULL, 
	audience TEXT NOT NULL, 
	resource TEXT NOT NULL, 
	turn BIGINT NOT NULL, 
	stamp BIGINT NOT NULL, 
	PRIMARY KEY (record, site, audience, resource)
);
CREATE TABLE lg_versions (
	record TEXT NOT NULL, 
	site TEXT NOT NULL, 
	resource TEXT NOT NULL, 
	language TEXT NOT NULL, 
	mode TEXT NOT NULL, 
	change BIGINT NOT NULL, 
	texts TEXT NOT NULL, 
	details TEXT NOT NULL, 
	PRIMARY KEY (record, site, resource, language, mode)
);
INSERT INTO "lg_versions" VALUES('doc1','default','restaurants','fr','published',4,'{"Name":["La Biscotte","Biscotte"],"Description":[[{"type":"paragraph","children":[{"type":"text","text":"Bienvenue \"chez\" nous 😀\\"}],"size":1.5}],[{"type":"paragraph","children":[{"type":"text","text":"A bakery by the sea."}]}]],"":[true]}','{"Name":["ana",1798751273.1935403,4,null],"Description":["ana",1798751273.154728,1,null],"":["ana",1798751273.154728,1,null]}');
INSERT INTO "lg_versions" VALUES('doc1','default','restaurants','de','published',5,'{"Name":["Zwieback","Biscotte"],"":[true]}','{"Name":["ana",1798751273.2083678,5,null],"":["ana",1798751273.2083678,5,null]}');
INSERT INTO "lg_versions" VALUES('doc1','default','restaurants','de','draft',6,'{"Name":["Entwurf","Biscotte"],"Description":[[{"type":"paragraph","children":[{"type":"text","text":"Bienvenue \"chez\" nous 😀\\"}],"size":1.5}],[{"type":"paragraph","children":[{"type":"text","text":"A bakery by the sea."}]}]]}','{"Name":["ana",1798751273.2329705,6,null],"Description":["ana",1798751273.2329705,6,null]}');
INSERT INTO "lg_versions" VALUES('doc2','default','restaurants','@no-default','published',7,'{"":[true]}','{"":["ana",1798751273.257188,7,null]}');
INSERT INTO "lg_versions" VALUES('doc2','default','restaurants','fr','published',7,'{"Name":["Seulement en français","Seulement en français"],"":[true]}','{"Name":["ana",1798751273.257188,7,null],"":["ana",1798751273.257188,7,null]}');
INSERT INTO "lg_versions" VALUES('doc3','default','restaurants','de','published',8,'{"Name":["Geschlossen","Closed"],"":[true]}','{"Name":["ana",1798751273.2770069,8,null],"":["ana",1798751273.2770069,8,null]}');
INSERT INTO "lg_versions" VALUES('doc3','default','restaurants','@no-default','published',9,'{"":[{"Name":"Closed","Description":null}]}','{"":["ana",1798751273.2939024,9,null]}');
INSERT INTO "lg_versions" VALUES('doc5','default','articles','de','published',14,'{"title":["Hafen","Harbour"],"body#789f56293e":["Zur <a1>Karte</a1>.","See <a1>the map</a1>."],"body#e6b797d3d4":["Täglich offen.","Open daily."],"":[true]}','{"title":["ana",1798751273.3647861,14,null],"body#789f56293e":["ana",1798751273.3647861,14,null],"body#e6b797d3d4":["ana",1798751273.3647861,14,null],"":["ana",1798751273.3647861,14,null]}');
INSERT INTO "lg_versions" VALUES('doc5','default','articles','de','draft',15,'{"body#e6b797d3d4":["Immer offen.","Open daily."]}','{"body#e6b797d3d4":["ana",1798751273.380888,15,null]}');
INSERT INTO "lg_versions" VALUES('doc6','default','articles','de','published',17,'{"title":["Hafen","Harbour"],"body#789f56293e":["Zur <a1>Karte</a1>.","See <a1>the map</a1>."],"body#e6b797d3d4":["Täglich offen.","Open daily."]}','{"title":["cli:ops",1798751275.185105,17,"reuse"],"body#789f56293e":["cli:ops",1798751275.185105,17,"reuse"],"body#e6b797d3d4":["cli:ops",1798751275.185105,17,"reuse"]}');
CREATE INDEX lg_no_default ON lg_versions (site, resource) WHERE language = '@no-default';
CREATE INDEX lg_former_by_change ON lg_former (change);
CREATE INDEX lg_catalog_in_order ON lg_catalog (site, audience, resource, position);
CREATE INDEX lg_uncounted_in_turn ON lg_uncounted (site, audience, resource, turn);
CREATE INDEX lg_progress_in_order ON lg_progress (language, site, audience, resource, position, record, kinds);
COMMIT;
