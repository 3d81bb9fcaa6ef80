<?php
// YOAST=1 adds the members that Yoast SEO gives posts and terms, but for `yoast_head`.
if (getenv('YOAST')) add_action('rest_api_init', function () {
  register_rest_field(['post', 'page', 'category', 'tag'], 'yoast_head_json', ['get_callback' => function ($record, $_, $request, $type) {
    $is_post = in_array($type, ['post', 'page']);
    $name = html_entity_decode($is_post ? get_the_title($record['id']) : get_term($record['id'])->name);
    $url = $is_post ? get_permalink($record['id']) : get_term_link($record['id']);
    $site = get_bloginfo('name');
    $about = 'Worth a voyage';
    return ['title' => "$name - $site", 'description' => $about, 'robots' => ['index' => 'index', 'follow' => 'follow'], 'canonical' => $url,
      'og_locale' => 'en_US', 'og_type' => 'article', 'og_title' => "$name - $site", 'og_description' => $about, 'og_url' => $url, 'og_site_name' => $site,
      'schema' => ['@context' => 'https://schema.org', '@graph' => [
        ['@type' => $is_post ? 'WebPage' : 'CollectionPage', '@id' => $url, 'url' => $url, 'name' => "$name - $site", 'inLanguage' => 'en-US'],
        ['@type' => 'BreadcrumbList', 'itemListElement' => [['@type' => 'ListItem', 'position' => 1, 'name' => 'Home', 'item' => home_url('/')],
          ['@type' => 'ListItem', 'position' => 2, 'name' => $name]]],
        ['@type' => 'Person', 'name' => 'Ada Fielding']]]];
  }]);
});
