from django.urls import include, path
from news.models import Article, Author, Category
from rest_framework import routers
from rest_framework_json_api import serializers as s
from rest_framework_json_api import views as v


class CategorySerializer(s.ModelSerializer):
    class Meta:
        model = Category
        fields = ["name"]


class AuthorSerializer(s.ModelSerializer):
    class Meta:
        model = Author
        fields = ["name", "bio"]


class ArticleSerializer(s.ModelSerializer):
    included_serializers = {"category": CategorySerializer, "author": AuthorSerializer}

    class Meta:
        model = Article
        fields = ["title", "slug", "body", "category", "author", "updated"]


class Articles(v.ModelViewSet):
    queryset = Article.objects.all()
    serializer_class = ArticleSerializer
    search_fields = ["title", "body"]
    filterset_fields = {
        "id": ["in"],
        "title": ["exact", "icontains"],
        "slug": ["exact"],
        "category": ["exact"],
        "updated": ["gt"],
    }


class Categories(v.ModelViewSet):
    queryset = Category.objects.all()
    serializer_class = CategorySerializer


class Authors(v.ModelViewSet):
    queryset = Author.objects.all()
    serializer_class = AuthorSerializer


r = routers.DefaultRouter(trailing_slash=False)
r.register("articles", Articles)
r.register("categories", Categories)
r.register("authors", Authors)
urlpatterns = [path("api/", include(r.urls))]
