"""The option that lets EPANET settle a model with many PRVs, written into the user's own file."""

from steadyhead.engines.inp.document import read_document
from steadyhead.engines.inp.line_edits import LineEdits
from steadyhead.engines.inp.options import clean_options
from steadyhead.engines.inp.review import Review

DAMP_LIMIT = "0.01"


def with_damping(data: bytes) -> bytes:
    """Undamped, PRVs that share a zone may open and close by turns without end. A model's own damping is kept."""
    review = Review("The model")
    document = read_document(data, review)
    lines = LineEdits(document)
    clean_options(document, review)
    given = next((row for row in document.rows["OPTIONS"] if row.fields[0] == "DAMPLIMIT"), None)
    if given is None:
        lines.add_option(f"DAMPLIMIT {DAMP_LIMIT} ;added by Steadyhead")
    elif float(given.fields[1]) == 0:
        lines.remark_original(given)
        lines.set_field(given, 1, DAMP_LIMIT)
    return lines.applied()
