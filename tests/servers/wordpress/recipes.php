<?php
// RECIPES=1 adds a post type and a taxonomy, as a plugin would.
if (getenv('RECIPES')) add_action('init', function () {
  register_post_type('recipe', ['public'=>true, 'show_in_rest'=>true, 'rest_base'=>'recipes', 'supports'=>['title','editor']]);
  register_taxonomy('course', 'recipe', ['public'=>true, 'show_in_rest'=>true, 'rest_base'=>'courses']);
});
