from django.urls import include, path
from grapple import urls as grapple_urls
from wagtail import urls as wagtail_urls
from wagtail.api.v2.router import WagtailAPIRouter
from wagtail.api.v2.views import PagesAPIViewSet
from wagtail.images.api.v2.views import ImagesAPIViewSet

r = WagtailAPIRouter("wagtailapi")
r.register_endpoint("pages", PagesAPIViewSet)
r.register_endpoint("images", ImagesAPIViewSet)
urlpatterns = [path("api/v2/", r.urls), path("", include(grapple_urls)), path("", include(wagtail_urls))]
