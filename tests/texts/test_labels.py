import pytest

from gateway.model.field_path import FieldPath
from gateway.model.fields import Fields
from gateway.richtext.html import Html
from gateway.texts.labels import label_of, positions_in


@pytest.mark.parametrize(
    ("path", "key", "label"),
    [
        ("title.rendered", "title.rendered", "Title"),
        ("yoast_head_json.og_title", "yoast_head_json.og_title", "SEO › Social media title"),
        ("attributes.field_intro.value", "attributes.field_intro.value", "Intro"),
        ("seo.metaDescription", "seo.metaDescription", "SEO › Meta description"),
        ("SEOTitle", "SEOTitle", "SEO title"),
        ("feature_image_alt", "feature_image_alt", "Feature image description"),
        ("value", "value", "Value"),
        ("_", "_", "_"),
        ("überschrift", "überschrift", "Überschrift"),
        ("tags[]", "tags[0]", "Tags 1"),
        ("rows[][]", "rows[1][2]~2", "Rows 2 3"),
        ("blocks[id].text", "blocks[3].text", "Blocks › Text"),
        ("blocks[id].items[].text", "blocks[a.b].items[0].text", "Blocks › Items 1 › Text"),
        ("blocks[id=3].text", "blocks[id=3#1].text", "Blocks 3 › Text"),
        (
            "zone[__component=page.hero-banner].cta",
            "zone[__component=page.hero-banner#2].cta",
            "Hero banner 2 › Call to action",
        ),
        ("body.**.title", "body.**[#2].title", "Body › Part 2 › Title"),
        ("**[type=quote].value", "**[type=quote#1].value", "Quote"),
        ("title", "no_longer[7].declared", "No longer › Declared"),
    ],
)
def test_a_label_is_words(path, key, label):
    assert label_of(Fields([FieldPath(path)]), key) == label


def test_items_with_ids_are_numbered_in_reading_order_and_a_segment_goes_by_its_field():
    fields = Fields([FieldPath("blocks[id].title"), FieldPath("blocks[id].text", Html())])
    keys = ["blocks[71].title", "blocks[3].title", "blocks[71].text#0123456789", "blocks[3].text#0123456789-2"]
    labels = [label_of(fields, key, positions_in(keys)) for key in keys]
    assert labels == ["Blocks 1 › Title", "Blocks 2 › Title", "Blocks 1 › Text", "Blocks 2 › Text"]
