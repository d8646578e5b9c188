<?xml version="1.0" encoding="utf-8"?>
{% if not site_url %}
<!-- Search engines read only full addresses. Set url in the site's configuration to get them. -->
{% endif %}
<urlset xmlns="http://www.sitemaps.org/schemas/sitemap/0.9">
{% for page in pages %}
<url><loc>{{ site_url or "./" }}{{ page }}</loc><lastmod>{{ as_of }}</lastmod></url>
{% endfor %}
</urlset>
