"""What a deck or a report says about itself, in place of what its library's template said."""

from datetime import UTC, datetime
from typing import Any

from dashboard.exports.table_layout import xml_safe

# The template's own picture and printer, and a second copy of its styles that Word 2010 would prefer to ours.
_STALE_PARTS = ("/thumbnail", "/printerSettings", "/stylesWithEffects")


def describe(document: Any, title: str, comments: str) -> None:
    """`document` is a python-docx `Document` or a python-pptx `Presentation`."""
    about = document.core_properties
    about.title, about.comments = xml_safe(title)[:255], comments
    about.author = about.last_modified_by = ""
    about.created = about.modified = datetime.now(UTC)
    package = document.part.package
    # python-pptx does not make its package's relationships public.
    for relationships in (document.part.rels, package.rels if hasattr(package, "rels") else package._rels):
        for key in [key for key, related in relationships.items() if related.reltype.endswith(_STALE_PARTS)]:
            relationships.pop(key)
