"""The docstring below each field of a definition.

Pydantic can collect them too, but does so at import, which is a fifth of a quick command's time.
"""

import ast
import inspect
from functools import cache
from itertools import pairwise


@cache
def descriptions_of(definition: type) -> dict[str, str]:
    (source,) = ast.parse(inspect.getsource(definition)).body
    found = {}
    for pair in pairwise(source.body if isinstance(source, ast.ClassDef) else ()):
        match pair:
            case ast.AnnAssign(ast.Name(field)), ast.Expr(ast.Constant(str(text))):
                found[field] = " ".join(text.split())  # one line, for a table's cell or a form
    return found
