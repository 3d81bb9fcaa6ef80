"""Sample content. It runs in `django-admin shell`."""

from news.models import Article, Author, Category

c = [Category.objects.create(name=n) for n in ["Food", "Building work"]]
a = [
    Author.objects.create(name=n, bio=b)
    for n, b in [("Harbour office", "Writes about the boats."), ("Market desk", "Writes about the stalls.")]
]
for i, t in enumerate(
    ["Apple harvest", "Bridge repairs", "Cheese market"] + [f"Tide table {n:03}" for n in range(1, 123)]
):
    Article.objects.create(
        title=t,
        slug=t.lower().replace(" ", "-"),
        body=f"<p>A short note on <b>{t.lower()}</b>.</p>",
        category=c[i % 2],
        author=a[i % 2],
    )
