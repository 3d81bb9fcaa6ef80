from django.db import models
from grapple.helpers import register_paginated_query_field, register_streamfield_block
from grapple.models import GraphQLPage, GraphQLRichText, GraphQLStreamfield, GraphQLString
from wagtail import blocks
from wagtail.api import APIField
from wagtail.fields import RichTextField, StreamField
from wagtail.models import Page


class Quote(blocks.StructBlock):
    text = blocks.TextBlock()
    by = blocks.CharBlock()
    style = blocks.ChoiceBlock(choices=[("wide", "wide"), ("narrow", "narrow")])


@register_streamfield_block
class Faq(blocks.StructBlock):
    question = blocks.CharBlock()
    answer = blocks.RichTextBlock()
    graphql_fields = [GraphQLString("question"), GraphQLRichText("answer")]


class Section(blocks.StructBlock):
    heading = blocks.CharBlock()
    content = blocks.StreamBlock([("paragraph", blocks.RichTextBlock()), ("quote", Quote())])


class BlogIndex(Page):
    intro = RichTextField(blank=True)
    api_fields = [APIField("intro")]
    graphql_fields = [GraphQLRichText("intro")]


@register_paginated_query_field("blogPage")
class BlogPage(Page):
    intro = models.CharField(max_length=250)
    related = models.ForeignKey(Page, null=True, blank=True, on_delete=models.SET_NULL, related_name="+")
    body = StreamField(
        [
            ("heading", blocks.CharBlock()),
            ("paragraph", blocks.RichTextBlock()),
            ("quote", Quote()),
            ("link", blocks.URLBlock()),
            ("code", blocks.TextBlock()),
            ("page", blocks.PageChooserBlock()),
            ("bullets", blocks.ListBlock(blocks.CharBlock())),
            ("faq", blocks.ListBlock(Faq())),
            ("section", Section()),
        ]
    )
    api_fields = [APIField("intro"), APIField("body"), APIField("related")]
    graphql_fields = [GraphQLString("intro"), GraphQLStreamfield("body"), GraphQLPage("related")]
