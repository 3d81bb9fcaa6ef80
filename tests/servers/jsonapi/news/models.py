from django.db import models


class Category(models.Model):
    name = models.CharField(max_length=99)

    class Meta:
        ordering = ["id"]

    class JSONAPIMeta:
        resource_name = "categories"


class Author(models.Model):
    name = models.CharField(max_length=99)
    bio = models.TextField()

    class Meta:
        ordering = ["id"]

    class JSONAPIMeta:
        resource_name = "authors"


class Article(models.Model):
    title = models.CharField(max_length=99)
    slug = models.SlugField()
    body = models.TextField()
    category = models.ForeignKey(Category, models.CASCADE, related_name="articles")
    author = models.ForeignKey(Author, models.CASCADE)
    updated = models.DateTimeField(auto_now=True)

    class Meta:
        ordering = ["id"]

    class JSONAPIMeta:
        resource_name = "articles"
