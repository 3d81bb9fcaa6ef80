import pathlib

SECRET_KEY = "local-test"
DEBUG = False
ALLOWED_HOSTS = ["*"]
ROOT_URLCONF = "urls"
DEFAULT_AUTO_FIELD = "django.db.models.AutoField"
INSTALLED_APPS = [
    "news",
    "rest_framework",
    "rest_framework_json_api",
    "django_filters",
    "django.contrib.auth",
    "django.contrib.contenttypes",
]
DATABASES = {"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": pathlib.Path(__file__).parent / "db.sqlite3"}}
J = "rest_framework_json_api."
REST_FRAMEWORK = {
    "PAGE_SIZE": 10,
    "EXCEPTION_HANDLER": J + "exceptions.exception_handler",
    "DEFAULT_PAGINATION_CLASS": J + "pagination.JsonApiPageNumberPagination",
    "DEFAULT_PARSER_CLASSES": [J + "parsers.JSONParser"],
    "DEFAULT_RENDERER_CLASSES": [J + "renderers.JSONRenderer"],
    "DEFAULT_METADATA_CLASS": J + "metadata.JSONAPIMetadata",
    "DEFAULT_FILTER_BACKENDS": [
        J + "filters.QueryParameterValidationFilter",
        J + "filters.OrderingFilter",
        J + "django_filters.DjangoFilterBackend",
        "rest_framework.filters.SearchFilter",
    ],
    "SEARCH_PARAM": "filter[search]",
    "DEFAULT_AUTHENTICATION_CLASSES": [],
}
