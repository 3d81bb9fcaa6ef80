CREATE TABLE public.lg_catalog (
    record text NOT NULL,
    site text NOT NULL,
    audience text NOT NULL,
    resource text NOT NULL,
    "position" bigint NOT NULL,
    read_at double precision NOT NULL,
    title text NOT NULL,
    originals text NOT NULL,
    elsewhere text NOT NULL
);
CREATE TABLE public.lg_catalog_reads (
    site text NOT NULL,
    audience text NOT NULL,
    resource text NOT NULL,
    read_at double precision NOT NULL,
    read_with text NOT NULL,
    counted_with text NOT NULL,
    done bigint NOT NULL,
    total bigint NOT NULL,
    reported_at double precision NOT NULL,
    failure text NOT NULL
);
CREATE TABLE public.lg_changes (
    change bigint NOT NULL,
    origin text NOT NULL,
    tags text NOT NULL,
    records text
);
CREATE TABLE public.lg_counter (
    change bigint NOT NULL
);
CREATE TABLE public.lg_former (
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
CREATE TABLE public.lg_journal (
    change bigint NOT NULL,
    site text NOT NULL,
    author text NOT NULL,
    way text NOT NULL,
    made_at double precision NOT NULL,
    texts integer NOT NULL,
    records text NOT NULL
);
CREATE TABLE public.lg_prepared (
    record text NOT NULL,
    site text NOT NULL,
    resource text NOT NULL,
    language text NOT NULL,
    made_with text NOT NULL,
    texts text NOT NULL
);
CREATE TABLE public.lg_progress (
    record text NOT NULL,
    site text NOT NULL,
    audience text NOT NULL,
    resource text NOT NULL,
    language text NOT NULL,
    "position" bigint NOT NULL,
    kinds integer NOT NULL,
    translated integer NOT NULL,
    stale integer NOT NULL,
    missing integer NOT NULL,
    draft integer NOT NULL,
    machine integer NOT NULL,
    words text NOT NULL
);
CREATE TABLE public.lg_schema_version (
    version_num character varying(32) NOT NULL
);
CREATE TABLE public.lg_tokens (
    digest text NOT NULL,
    value text NOT NULL,
    expires_at double precision NOT NULL
);
CREATE TABLE public.lg_totals (
    site text NOT NULL,
    audience text NOT NULL,
    resource text NOT NULL,
    language text NOT NULL,
    kinds integer NOT NULL,
    records bigint NOT NULL,
    translated bigint NOT NULL,
    stale bigint NOT NULL,
    missing bigint NOT NULL,
    draft bigint NOT NULL,
    machine bigint NOT NULL
);
CREATE TABLE public.lg_uncounted (
    record text NOT NULL,
    site text NOT NULL,
    audience text NOT NULL,
    resource text NOT NULL,
    turn bigint NOT NULL,
    stamp bigint NOT NULL
);
CREATE TABLE public.lg_versions (
    record text NOT NULL,
    site text NOT NULL,
    resource text NOT NULL,
    language text NOT NULL,
    mode text NOT NULL,
    change bigint NOT NULL,
    texts text NOT NULL,
    details text NOT NULL
);
INSERT INTO public.lg_catalog VALUES ('doc1', 'default', '', 'restaurants', 1048576, 1798751284.934342, 'Biscottes', '{"Name":"Biscottes","Description":[{"type":"paragraph","children":[{"type":"text","text":"A bakery by the sea."}]}]}', '{}');
INSERT INTO public.lg_catalog VALUES ('doc2', 'default', '', 'restaurants', 2097152, 1798751284.934342, 'Seulement en français', '{"Name":"Seulement en français","Description":null}', '{}');
INSERT INTO public.lg_catalog VALUES ('doc3', 'default', '', 'restaurants', 3145728, 1798751284.934342, 'Closed', '{"Name":"Closed","Description":null}', '{}');
INSERT INTO public.lg_catalog VALUES ('doc5', 'default', '', 'articles', 1048576, 1798751285.216833, 'Harbour', '{"title":"Harbour","teaser":null,"body":"<p>See <a href=\"/map\">the map</a>.</p><p>Open daily.</p>"}', '{}');
INSERT INTO public.lg_catalog VALUES ('doc6', 'default', '', 'articles', 2097152, 1798751285.216833, 'Harbour', '{"title":"Harbour","teaser":null,"body":"<p>See <a href=\"/map\">the map</a>.</p><p>Open daily.</p>"}', '{}');
INSERT INTO public.lg_catalog_reads VALUES ('default', '', 'restaurants', 1798751287.246131, 'e1e5a7fb51faf50a2852ed71ce79b7e3c619207c1397eb281597ee0ee5e21ec3', '', 0, 0, 0, '');
INSERT INTO public.lg_catalog_reads VALUES ('default', '', 'categories', 1798751287.3698127, '365e89979bfc2565ec95a9f53a0466067e1841f30a67c7bf01850af4adc387ee', '', 0, 0, 0, '');
INSERT INTO public.lg_catalog_reads VALUES ('default', '', 'articles', 1798751287.4153466, '505bd78f7a0eae7cae2af1186798c1929f1a3f555613d100e3f30e65cc943c3c', '', 0, 0, 0, '');
INSERT INTO public.lg_catalog_reads VALUES ('default', '', 'homepage', 1798751287.465353, '9f73d8c40b02fed7221f56289d1da2af88a285dad01d001143165ebf156537b7', '', 0, 0, 0, '');
INSERT INTO public.lg_changes VALUES (1, '30937488dda52ca3', '["default record restaurants doc1 +translations", "default any restaurants +translations"]', '[["default", "restaurants", "fr", "doc1"]]');
INSERT INTO public.lg_changes VALUES (2, '30937488dda52ca3', '["default any restaurants", "default record restaurants doc1", "default under /api/restaurants", "default url /api/restaurants", "default under /api"]', '[]');
INSERT INTO public.lg_changes VALUES (3, '30937488dda52ca3', '["default record restaurants doc1 +translations", "default any restaurants +translations"]', '[["default", "restaurants", "fr", "doc1"]]');
INSERT INTO public.lg_changes VALUES (4, '30937488dda52ca3', '["default record restaurants doc1 +translations", "default any restaurants +translations"]', '[["default", "restaurants", "fr", "doc1"]]');
INSERT INTO public.lg_changes VALUES (5, '30937488dda52ca3', '["default record restaurants doc1 +translations", "default any restaurants +translations"]', '[["default", "restaurants", "de", "doc1"]]');
INSERT INTO public.lg_changes VALUES (6, '30937488dda52ca3', '["default record restaurants doc1 +translations", "default any restaurants +translations"]', '[["default", "restaurants", "de", "doc1"]]');
INSERT INTO public.lg_changes VALUES (7, '30937488dda52ca3', '["default record restaurants doc2 +translations", "default any restaurants +translations"]', '[["default", "restaurants", "@no-default", "doc2"], ["default", "restaurants", "fr", "doc2"]]');
INSERT INTO public.lg_changes VALUES (8, '30937488dda52ca3', '["default any restaurants", "default under /api/restaurants/doc1", "default under /api/restaurants", "default record restaurants doc2", "default record restaurants doc1", "default record restaurants doc3", "default url /api/restaurants/doc1", "default url /api/restaurants", "default under /api"]', '[]');
INSERT INTO public.lg_changes VALUES (9, '30937488dda52ca3', '["default record restaurants doc3 +translations", "default any restaurants +translations"]', '[["default", "restaurants", "de", "doc3"]]');
INSERT INTO public.lg_changes VALUES (10, '30937488dda52ca3', '["default record restaurants doc3 +translations", "default any restaurants +translations"]', '[["default", "restaurants", "@no-default", "doc3"]]');
INSERT INTO public.lg_changes VALUES (11, '30937488dda52ca3', '["default any restaurants +translations", "default record restaurants doc4 +translations"]', '[["default", "restaurants", "fr", "doc4"]]');
INSERT INTO public.lg_changes VALUES (12, '30937488dda52ca3', '["default record restaurants doc4", "default any restaurants", "default under /api/restaurants", "default url /api/restaurants", "default under /api"]', '[]');
INSERT INTO public.lg_changes VALUES (13, '30937488dda52ca3', '["default any restaurants +translations", "default record restaurants doc4 +translations"]', '[["default", "restaurants", "fr", "doc4"]]');
INSERT INTO public.lg_changes VALUES (14, '30937488dda52ca3', '["default record articles doc5 +translations", "default any articles +translations"]', '[["default", "articles", "de", "doc5"]]');
INSERT INTO public.lg_changes VALUES (15, '30937488dda52ca3', '["default record articles doc6", "default record restaurants doc4", "default any restaurants", "default under /api/articles", "default url /api/articles", "default under /api/restaurants", "default record articles doc5", "default under /api/restaurants/doc4", "default url /api/restaurants/doc4", "default any articles", "default under /api"]', '[]');
INSERT INTO public.lg_changes VALUES (16, '30937488dda52ca3', '["default record articles doc5 +translations", "default any articles +translations"]', '[["default", "articles", "de", "doc5"]]');
INSERT INTO public.lg_changes VALUES (17, '36a33750abfa759f', '["default record articles doc6 +translations", "default any articles +translations"]', '[["default", "articles", "de", "doc6"]]');
INSERT INTO public.lg_counter VALUES (17);
INSERT INTO public.lg_former VALUES ('doc1', 'default', 'restaurants', 'fr', 'published', 'overwritten', 3, '{"Name":["Première","Biscotte"]}', '{"Name":["ana",1798751282.821967,1,null]}', 1798751283.1680367);
INSERT INTO public.lg_former VALUES ('doc1', 'default', 'restaurants', 'fr', 'published', 'overwritten', 4, '{"Name":["Seconde","Biscotte"]}', '{"Name":["ana",1798751283.1680367,3,null]}', 1798751283.214712);
INSERT INTO public.lg_former VALUES ('doc4', 'default', 'restaurants', 'fr', 'published', 'retired', 13, '{"Name":["Parti","Gone"],"":[true]}', '{"Name":["ana",1798751283.4749744,11,null],"":["ana",1798751283.4749744,11,null]}', 1798751283.5310605);
INSERT INTO public.lg_journal VALUES (1, 'default', 'ana', 'api', 1798751282.821967, 2, '{"restaurants": {"fr": ["doc1"]}}');
INSERT INTO public.lg_journal VALUES (3, 'default', 'ana', 'api', 1798751283.1680367, 1, '{"restaurants": {"fr": ["doc1"]}}');
INSERT INTO public.lg_journal VALUES (4, 'default', 'ana', 'api', 1798751283.214712, 1, '{"restaurants": {"fr": ["doc1"]}}');
INSERT INTO public.lg_journal VALUES (5, 'default', 'ana', 'api', 1798751283.2510448, 1, '{"restaurants": {"de": ["doc1"]}}');
INSERT INTO public.lg_journal VALUES (6, 'default', 'ana', 'api', 1798751283.2888322, 2, '{"restaurants": {"de": ["doc1"]}}');
INSERT INTO public.lg_journal VALUES (7, 'default', 'ana', 'api', 1798751283.3308537, 2, '{"restaurants": {"@no-default": ["doc2"], "fr": ["doc2"]}}');
INSERT INTO public.lg_journal VALUES (9, 'default', 'ana', 'api', 1798751283.3908823, 1, '{"restaurants": {"de": ["doc3"]}}');
INSERT INTO public.lg_journal VALUES (10, 'default', 'ana', 'api', 1798751283.4290957, 1, '{"restaurants": {"@no-default": ["doc3"]}}');
INSERT INTO public.lg_journal VALUES (11, 'default', 'ana', 'api', 1798751283.4749744, 1, '{"restaurants": {"fr": ["doc4"]}}');
INSERT INTO public.lg_journal VALUES (13, 'default', 'ana', 'delete', 1798751283.5310605, 1, '{"restaurants": {"fr": ["doc4"]}}');
INSERT INTO public.lg_journal VALUES (14, 'default', 'ana', 'api', 1798751283.5766547, 3, '{"articles": {"de": ["doc5"]}}');
INSERT INTO public.lg_journal VALUES (16, 'default', 'ana', 'api', 1798751283.636783, 1, '{"articles": {"de": ["doc5"]}}');
INSERT INTO public.lg_journal VALUES (17, 'default', 'cli:ops', 'translate', 1798751285.3581812, 3, '{"articles": {"de": ["doc6"]}}');
INSERT INTO public.lg_prepared VALUES ('doc5', 'default', 'articles', 'de', '8c4f60c15b9ab95d', '{"title":["Hafen","Harbour"],"teaser":[null,null],"body":["<p>Zur <a href=\"/map\">Karte</a>.</p><p>Täglich offen.</p>","<p>See <a href=\"/map\">the map</a>.</p><p>Open daily.</p>"]}');
INSERT INTO public.lg_prepared VALUES ('doc6', 'default', 'articles', 'de', '8c4f60c15b9ab95d', '{"title":["Hafen","Harbour"],"teaser":[null,null],"body":["<p>Zur <a href=\"/map\">Karte</a>.</p><p>Täglich offen.</p>","<p>See <a href=\"/map\">the map</a>.</p><p>Open daily.</p>"]}');
INSERT INTO public.lg_schema_version VALUES ('0002');
INSERT INTO public.lg_versions VALUES ('doc1', 'default', 'restaurants', 'fr', 'published', 4, '{"Name":["La Biscotte","Biscotte"],"Description":[[{"type":"paragraph","children":[{"type":"text","text":"Bienvenue \"chez\" nous 😀\\"}],"size":1.5}],[{"type":"paragraph","children":[{"type":"text","text":"A bakery by the sea."}]}]],"":[true]}', '{"Name":["ana",1798751283.214712,4,null],"Description":["ana",1798751282.821967,1,null],"":["ana",1798751282.821967,1,null]}');
INSERT INTO public.lg_versions VALUES ('doc1', 'default', 'restaurants', 'de', 'published', 5, '{"Name":["Zwieback","Biscotte"],"":[true]}', '{"Name":["ana",1798751283.2510448,5,null],"":["ana",1798751283.2510448,5,null]}');
INSERT INTO public.lg_versions VALUES ('doc1', 'default', 'restaurants', 'de', 'draft', 6, '{"Name":["Entwurf","Biscotte"],"Description":[[{"type":"paragraph","children":[{"type":"text","text":"Bienvenue \"chez\" nous 😀\\"}],"size":1.5}],[{"type":"paragraph","children":[{"type":"text","text":"A bakery by the sea."}]}]]}', '{"Name":["ana",1798751283.2888322,6,null],"Description":["ana",1798751283.2888322,6,null]}');
INSERT INTO public.lg_versions VALUES ('doc2', 'default', 'restaurants', '@no-default', 'published', 7, '{"":[true]}', '{"":["ana",1798751283.3308537,7,null]}');
INSERT INTO public.lg_versions VALUES ('doc2', 'default', 'restaurants', 'fr', 'published', 7, '{"Name":["Seulement en français","Seulement en français"],"":[true]}', '{"Name":["ana",1798751283.3308537,7,null],"":["ana",1798751283.3308537,7,null]}');
INSERT INTO public.lg_versions VALUES ('doc3', 'default', 'restaurants', 'de', 'published', 9, '{"Name":["Geschlossen","Closed"],"":[true]}', '{"Name":["ana",1798751283.3908823,9,null],"":["ana",1798751283.3908823,9,null]}');
INSERT INTO public.lg_versions VALUES ('doc3', 'default', 'restaurants', '@no-default', 'published', 10, '{"":[{"Name":"Closed","Description":null}]}', '{"":["ana",1798751283.4290957,10,null]}');
INSERT INTO public.lg_versions VALUES ('doc5', 'default', 'articles', 'de', 'published', 14, '{"title":["Hafen","Harbour"],"body#789f56293e":["Zur <a1>Karte</a1>.","See <a1>the map</a1>."],"body#e6b797d3d4":["Täglich offen.","Open daily."],"":[true]}', '{"title":["ana",1798751283.5766547,14,null],"body#789f56293e":["ana",1798751283.5766547,14,null],"body#e6b797d3d4":["ana",1798751283.5766547,14,null],"":["ana",1798751283.5766547,14,null]}');
INSERT INTO public.lg_versions VALUES ('doc5', 'default', 'articles', 'de', 'draft', 16, '{"body#e6b797d3d4":["Immer offen.","Open daily."]}', '{"body#e6b797d3d4":["ana",1798751283.636783,16,null]}');
INSERT INTO public.lg_versions VALUES ('doc6', 'default', 'articles', 'de', 'published', 17, '{"title":["Hafen","Harbour"],"body#789f56293e":["Zur <a1>Karte</a1>.","See <a1>the map</a1>."],"body#e6b797d3d4":["Täglich offen.","Open daily."]}', '{"title":["cli:ops",1798751285.3581812,17,"reuse"],"body#789f56293e":["cli:ops",1798751285.3581812,17,"reuse"],"body#e6b797d3d4":["cli:ops",1798751285.3581812,17,"reuse"]}');
ALTER TABLE ONLY public.lg_catalog
    ADD CONSTRAINT lg_catalog_pkey PRIMARY KEY (record, site, audience, resource);
ALTER TABLE ONLY public.lg_catalog_reads
    ADD CONSTRAINT lg_catalog_reads_pkey PRIMARY KEY (site, audience, resource);
ALTER TABLE ONLY public.lg_changes
    ADD CONSTRAINT lg_changes_pkey PRIMARY KEY (change);
ALTER TABLE ONLY public.lg_former
    ADD CONSTRAINT lg_former_pkey PRIMARY KEY (record, site, resource, language, mode, reason, change);
ALTER TABLE ONLY public.lg_journal
    ADD CONSTRAINT lg_journal_pkey PRIMARY KEY (change, site);
ALTER TABLE ONLY public.lg_prepared
    ADD CONSTRAINT lg_prepared_pkey PRIMARY KEY (record, site, resource, language);
ALTER TABLE ONLY public.lg_progress
    ADD CONSTRAINT lg_progress_pkey PRIMARY KEY (record, site, audience, resource, language);
ALTER TABLE ONLY public.lg_schema_version
    ADD CONSTRAINT lg_schema_version_pkc PRIMARY KEY (version_num);
ALTER TABLE ONLY public.lg_tokens
    ADD CONSTRAINT lg_tokens_pkey PRIMARY KEY (digest);
ALTER TABLE ONLY public.lg_totals
    ADD CONSTRAINT lg_totals_pkey PRIMARY KEY (site, audience, resource, language, kinds);
ALTER TABLE ONLY public.lg_uncounted
    ADD CONSTRAINT lg_uncounted_pkey PRIMARY KEY (record, site, audience, resource);
ALTER TABLE ONLY public.lg_versions
    ADD CONSTRAINT lg_versions_pkey PRIMARY KEY (record, site, resource, language, mode);
CREATE INDEX lg_catalog_in_order ON public.lg_catalog USING btree (site, audience, resource, "position");
CREATE INDEX lg_former_by_change ON public.lg_former USING btree (change);
CREATE INDEX lg_no_default ON public.lg_versions USING btree (site, resource) WHERE (language = '@no-default'::text);
CREATE INDEX lg_progress_in_order ON public.lg_progress USING btree (language, site, audience, resource, "position", record, kinds);
CREATE INDEX lg_uncounted_in_turn ON public.lg_uncounted USING btree (site, audience, resource, turn);
