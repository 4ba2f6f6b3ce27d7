"""The templates of the marking page and of the feedback. Whatever is put into them stays text."""

import jinja2

TEMPLATES = jinja2.Environment(loader=jinja2.PackageLoader(__package__), autoescape=True, trim_blocks=True)
