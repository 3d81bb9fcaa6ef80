"""A Django REST framework site. Run: python drf_site.py ROWS.json PORT"""

import json
import sys

import django
import uvicorn
from django.conf import settings

settings.configure(
    SECRET_KEY="test",
    ALLOWED_HOSTS=["*"],
    MIDDLEWARE=["django.middleware.common.CommonMiddleware"],
    ROOT_URLCONF=__name__,
    DATABASES={"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": f"{sys.argv[1]}.db"}},
    REST_FRAMEWORK={"PAGE_SIZE": 100, "UNAUTHENTICATED_USER": None, "DEFAULT_AUTHENTICATION_CLASSES": []},
)
django.setup()
urlpatterns = []


def main():
    from django.core.asgi import get_asgi_application
    from django.db import connection, models
    from django_filters.rest_framework import DjangoFilterBackend
    from rest_framework import filters, pagination, routers, serializers, viewsets

    class Region(models.Model):
        id = models.TextField(primary_key=True)
        name = models.TextField()
        country = models.TextField()
        updated = models.DateTimeField(null=True)

        class Meta:
            app_label = "regions"
            ordering = ("id",)

    class Serializer(serializers.ModelSerializer):
        class Meta:
            model = Region
            exclude = ("updated",)

    class DatedSerializer(serializers.ModelSerializer):
        class Meta:
            model = Region
            fields = "__all__"

    class Regions(viewsets.ModelViewSet):
        queryset = Region.objects.all()
        serializer_class = Serializer
        filter_backends = (DjangoFilterBackend, filters.OrderingFilter, filters.SearchFilter)
        filterset_fields = ("country", "name")
        search_fields = ("name",)
        ordering = ("id",)

    class DatedRegions(Regions):
        serializer_class = DatedSerializer
        pagination_class = pagination.PageNumberPagination
        filterset_fields = {"id": ["in"], "updated": ["gt"]}  # noqa: RUF012

    with connection.schema_editor() as editor, open(sys.argv[1]) as rows:
        editor.create_model(Region)
        Region.objects.bulk_create(Region(**row) for row in json.load(rows))
    router = routers.SimpleRouter()
    for name, kind in (("regions", "PageNumber"), ("offset", "LimitOffset"), ("cursor", "Cursor")):
        view = type(name, (Regions,), {"pagination_class": getattr(pagination, f"{kind}Pagination")})
        router.register(f"api/{name}", view, basename=name)
    router.register("api/dated", DatedRegions, basename="dated")
    urlpatterns.extend(router.urls)
    uvicorn.run(get_asgi_application(), port=int(sys.argv[2]), lifespan="off", log_level="error")


if __name__ == "__main__":
    main()
