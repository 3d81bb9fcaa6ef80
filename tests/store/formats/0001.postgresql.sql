CREATE TABLE public.lg_changes (
    change bigint NOT NULL,
    origin text NOT NULL,
    tags text NOT NULL
);
CREATE TABLE public.lg_counter (
    change bigint NOT NULL
);
CREATE TABLE public.lg_history (
    record text NOT NULL,
    site text NOT NULL,
    resource text NOT NULL,
    language text NOT NULL,
    mode text NOT NULL,
    reason text NOT NULL,
    change bigint NOT NULL,
    texts text NOT NULL,
    details text NOT NULL,
    removed_at double precision NOT NULL
);
CREATE TABLE public.lg_schema_version (
    version_num character varying(32) NOT NULL
);
CREATE TABLE public.lg_tokens (
    digest text NOT NULL,
    value text NOT NULL,
    expires_at double precision NOT NULL
);
CREATE TABLE public.lg_translations (
    record text NOT NULL,
    site text NOT NULL,
    resource text NOT NULL,
    language text NOT NULL,
    mode text NOT NULL,
    texts text NOT NULL,
    details text NOT NULL
);
INSERT INTO public.lg_changes VALUES (1, '900ed6201fc2d923', '["default any restaurants", "default record restaurants doc1"]');
INSERT INTO public.lg_changes VALUES (2, '900ed6201fc2d923', '["default any restaurants", "default url /api/restaurants", "default under /api/restaurants", "default under /api", "default record restaurants doc1"]');
INSERT INTO public.lg_changes VALUES (3, '900ed6201fc2d923', '["default any restaurants", "default record restaurants doc1"]');
INSERT INTO public.lg_changes VALUES (4, '900ed6201fc2d923', '["default any restaurants", "default record restaurants doc1"]');
INSERT INTO public.lg_changes VALUES (5, '900ed6201fc2d923', '["default any restaurants", "default record restaurants doc1"]');
INSERT INTO public.lg_changes VALUES (6, '900ed6201fc2d923', '["default any restaurants", "default record restaurants doc1"]');
INSERT INTO public.lg_changes VALUES (7, '900ed6201fc2d923', '["default any restaurants", "default record restaurants doc2"]');
INSERT INTO public.lg_changes VALUES (8, '900ed6201fc2d923', '["default url /api/restaurants", "default record restaurants doc2", "default under /api/restaurants", "default under /api/restaurants/doc1", "default any restaurants", "default url /api/restaurants/doc1", "default under /api", "default record restaurants doc1"]');
INSERT INTO public.lg_changes VALUES (9, '900ed6201fc2d923', '["default any restaurants", "default record restaurants doc3"]');
INSERT INTO public.lg_changes VALUES (10, '900ed6201fc2d923', '["default any restaurants", "default record restaurants doc3"]');
INSERT INTO public.lg_changes VALUES (11, '900ed6201fc2d923', '["default any restaurants", "default record restaurants doc3", "default url /api/restaurants", "default under /api/restaurants", "default under /api"]');
INSERT INTO public.lg_changes VALUES (12, '900ed6201fc2d923', '["default any restaurants", "default record restaurants doc4"]');
INSERT INTO public.lg_changes VALUES (13, '900ed6201fc2d923', '["default any restaurants", "default record restaurants doc4"]');
INSERT INTO public.lg_changes VALUES (14, '900ed6201fc2d923', '["default any restaurants", "default under /api", "default url /api/restaurants/doc4", "default url /api/restaurants", "default record restaurants doc4", "default under /api/restaurants", "default under /api/restaurants/doc4"]');
INSERT INTO public.lg_counter VALUES (14);
INSERT INTO public.lg_history VALUES ('doc1', 'default', 'restaurants', 'fr', 'published', 'overwritten', 3, '{"Name":"Première"}', '{"Name":["ana",1797872559.3159733,"Biscotte"]}', 1797872559.6237905);
INSERT INTO public.lg_history VALUES ('doc1', 'default', 'restaurants', 'fr', 'published', 'overwritten', 4, '{"Name":"Seconde"}', '{"Name":["ana",1797872559.6237905,"Biscotte"]}', 1797872559.6750305);
INSERT INTO public.lg_history VALUES ('doc4', 'default', 'restaurants', 'fr', 'published', 'retired', 13, '{"":true,"Name":"Parti"}', '{"":["ana",1797872559.9728873],"Name":["ana",1797872559.9728873,"Gone"]}', 1797872560.0132728);
INSERT INTO public.lg_schema_version VALUES ('0001');
INSERT INTO public.lg_translations VALUES ('doc1', 'default', 'restaurants', 'fr', 'published', '{"Name":"La Biscotte","":true,"Description":[{"type":"paragraph","children":[{"type":"text","text":"Bienvenue \"chez\" nous 😀\\"}],"size":1.5}]}', '{"Name":["ana",1797872559.6750305,"Biscotte"],"":["ana",1797872559.3159733],"Description":["ana",1797872559.3159733,"A bakery by the sea."]}');
INSERT INTO public.lg_translations VALUES ('doc1', 'default', 'restaurants', 'de', 'published', '{"":true,"Name":"Zwieback"}', '{"":["ana",1797872559.723513],"Name":["ana",1797872559.723513,"Biscotte"]}');
INSERT INTO public.lg_translations VALUES ('doc1', 'default', 'restaurants', 'de', 'draft', '{"Description":"Am Meer","Name":"Entwurf"}', '{"Description":["ana",1797872559.7632704,"A bakery by the sea."],"Name":["ana",1797872559.7632704,"Biscotte"]}');
INSERT INTO public.lg_translations VALUES ('doc2', 'default', 'restaurants', '@no-default', 'published', '{"":true}', '{"":["ana",1797872559.8195193]}');
INSERT INTO public.lg_translations VALUES ('doc2', 'default', 'restaurants', 'fr', 'published', '{"":true,"Name":"Seulement en français"}', '{"":["ana",1797872559.8195193],"Name":["ana",1797872559.8195193]}');
INSERT INTO public.lg_translations VALUES ('doc3', 'default', 'restaurants', 'de', 'published', '{"":true,"Name":"Geschlossen"}', '{"":["ana",1797872559.8759966],"Name":["ana",1797872559.8759966,"Closed"]}');
INSERT INTO public.lg_translations VALUES ('doc3', 'default', 'restaurants', '@no-default', 'published', '{"":{"Name":"Closed","Description":null}}', '{"":["ana",1797872559.9155946]}');
ALTER TABLE ONLY public.lg_changes
    ADD CONSTRAINT lg_changes_pkey PRIMARY KEY (change);
ALTER TABLE ONLY public.lg_history
    ADD CONSTRAINT lg_history_pkey PRIMARY KEY (record, site, resource, language, mode, reason, change);
ALTER TABLE ONLY public.lg_schema_version
    ADD CONSTRAINT lg_schema_version_pkc PRIMARY KEY (version_num);
ALTER TABLE ONLY public.lg_tokens
    ADD CONSTRAINT lg_tokens_pkey PRIMARY KEY (digest);
ALTER TABLE ONLY public.lg_translations
    ADD CONSTRAINT lg_translations_pkey PRIMARY KEY (record, site, resource, language, mode);
CREATE INDEX lg_without_default ON public.lg_translations USING btree (site, resource) WHERE (language = '@no-default'::text);
