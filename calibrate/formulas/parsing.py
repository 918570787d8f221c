"""From text to a Term. Python's parser gives the structure, after every name and text has been taken out."""

import ast
import math
import re
from collections.abc import Iterator

from calibrate.errors import InputError, suggestion
from calibrate.formulas.tree import OF_ONE, OF_SEVERAL, Term

MOST_CHARACTERS = 5000
MOST_BRACKETS = 40
MOST_LEVELS = 120

_TOKEN = re.compile(
    r"""\s*(?:
      `(?P<quoted>[^`]+)`
    | ['‘’](?P<text>[^'‘’]*)['‘’] | ["“”](?P<text2>[^"“”]*)["“”]
    | (?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)
    | (?P<name>[^\W\d²³][^\W²³]*)
    | (?P<sign>\*\*|[<>=!]=|<>|[-+*/^()\[\]{},:<>=×·−≤≥≠²³])
    | (?P<other>\S))""",
    re.VERBOSE,
)
_IN_BRACKETS = re.compile(r"\s*\[(?P<quoted>(?:[^\[\]]|\[[^\[\]]*\])+)\]")
_SIGNS = {"^": "**", "=": "==", "<>": "!=", "≠": "!=", "≤": "<=", "≥": ">=", "×": "*", "·": "*", "−": "-"}
_RAISED = {"²": 2.0, "³": 3.0}
_KEYWORDS = ("and", "or", "not", "in")
_OPERATORS: dict[type[ast.AST], str] = {
    ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "^", ast.And: "and", ast.Or: "or",
    ast.Eq: "==", ast.NotEq: "!=", ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">=",
}  # fmt: skip
_FUNCTIONS = (*OF_ONE, *OF_SEVERAL, "if", "lookup", "interpolate", "missing")
_HINTS = {
    ".": "A formula has no attributes. Put a column name with a dot in square brackets: [No. 2].",
    ";": "Separate arguments by commas, and write decimals with a point.",
    "`": "Put the column's name in square brackets, as in [f_c (cyl)].",
    "'": "Close the quotation mark after the text.",
}
_QUOTING = "Put a column name with spaces or signs in square brackets: [f_c (cyl)]."


def parse(text: str) -> Term:
    """Return the formula's tree. The InputError for a faulty one says what to change; the caller adds where."""
    if len(text) > MOST_CHARACTERS:
        raise InputError(f"it is longer than {MOST_CHARACTERS} characters. Move parts of it into variables.")
    source, atoms = _with_placeholders(text.strip().removeprefix("="))
    try:
        tree = ast.parse(source, mode="eval")
    except SyntaxError:
        raise InputError(
            f"it cannot be read. Check the brackets, and write * for each product, and if(condition, a, b). {_QUOTING}"
        ) from None
    except (RecursionError, MemoryError):
        raise _too_deep() from None
    return _Translator(atoms).term(tree.body, 0)


def _too_deep() -> InputError:
    return InputError("it is nested too deeply. Move parts of it into variables.")


def _tokens(text: str) -> Iterator[re.Match[str]]:
    """Square brackets hold a column's name, except after `in`, where they hold a list."""
    position, expects_list = 0, False
    while token := (None if expects_list else _IN_BRACKETS.match(text, position)) or _TOKEN.match(text, position):
        yield token
        position, expects_list = token.end(), token[0].strip().lower() == "in"


def _with_placeholders(text: str) -> tuple[str, dict[str, Term]]:
    words: list[str] = []
    atoms, depth = {}, 0
    for token in _tokens(text):
        kind = str(token.lastgroup)
        word = token[kind]
        if kind == "other":
            raise InputError(f'"{word}" cannot stand in it. {_HINTS.get(word, _QUOTING)}')
        if word in _RAISED and kind == "sign":
            words += ["**", f"x{len(words)}"]
            atoms[words[-1]] = Term("number", value=_RAISED[word])
        elif kind == "sign":
            depth += (word in "([{") - (word in ")]}")
            if depth > MOST_BRACKETS:
                raise _too_deep()
            words.append(_SIGNS.get(word, word))
        elif kind == "name" and word.lower() in _KEYWORDS:
            words.append(word.lower())
        else:
            words.append(f"x{len(words)}")
            atoms[words[-1]] = _atom(kind, word)
    return " ".join(words), atoms


def _atom(kind: str, word: str) -> Term:
    if kind == "number":
        return Term("number", value=float(word))
    if kind == "name" and word in ("pi", "PI", "π"):
        return Term("number", value=math.pi, symbol=word)
    return Term("text" if kind.startswith("text") else "name", value=word.strip())


class _Translator:
    def __init__(self, atoms: dict[str, Term]) -> None:
        self.atoms = atoms

    def term(self, node: ast.expr, level: int) -> Term:
        if level > MOST_LEVELS:
            raise _too_deep()

        def terms(*nodes: ast.expr) -> tuple[Term, ...]:
            return tuple(self.term(child, level + 1) for child in nodes)

        match node:
            case ast.Name(placeholder):
                return self.atoms[placeholder]
            case ast.BinOp(left, operator, right):
                return Term(_OPERATORS[type(operator)], terms(left, right))
            case ast.UnaryOp(ast.UAdd(), operand):
                return terms(operand)[0]
            case ast.UnaryOp(operator, operand):
                return Term("not" if isinstance(operator, ast.Not) else "negative", terms(operand))
            case ast.BoolOp(operator, operands):
                return Term(_OPERATORS[type(operator)], terms(*operands))
            case ast.Compare(left, [ast.In() | ast.NotIn() as operator], [right]):
                subject, *choices = terms(
                    left, *(right.elts if isinstance(right, ast.List | ast.Tuple | ast.Set) else [right])
                )
                member = Term("or", tuple(Term("==", (subject, choice)) for choice in choices))
                return member if isinstance(operator, ast.In) else Term("not", (member,))
            case ast.Compare(left, operators, others) if all(type(operator) in _OPERATORS for operator in operators):
                sides = terms(left, *others)
                pairs = tuple(Term(_OPERATORS[type(op)], sides[i : i + 2]) for i, op in enumerate(operators))
                return pairs[0] if len(pairs) == 1 else Term("and", pairs)
            case ast.Call(ast.Name(placeholder), [subject_node, ast.Dict(keys, values)], []) if None not in keys:
                entries = [part for pair in zip(keys, values, strict=True) for part in pair if part]
                return _call(self.atoms[placeholder], terms(subject_node, *entries))
            case ast.Call(ast.Name(placeholder), arguments, []):
                return _call(self.atoms[placeholder], terms(*arguments))
            case ast.Tuple():
                raise InputError(f"a comma stands outside a function. Write decimals with a point. {_QUOTING}")
        raise InputError(f"it holds something that is no arithmetic, comparison or function. {_QUOTING}")


def _call(function: Term, arguments: tuple[Term, ...]) -> Term:
    if function.symbol and not arguments:
        return Term("number", value=function.value)
    if function.kind != "name":
        raise InputError(f"write * between {function.value!r} and its bracket.")
    name, count = function.value.lower(), len(arguments)
    if name == "log":
        raise InputError("log could mean either base. Write ln or log10.")
    if name not in _FUNCTIONS:
        raise InputError(
            f'"{function.value}" is no function. {suggestion(name, _FUNCTIONS)} For a product, write * before the '
            "bracket."
        )
    usage = {
        "if": (count == 3, "if(condition, a, b)"),
        "lookup": (count >= 3 and count % 2 == 1, "lookup(column, 'label', value, 'label', value, ...)"),
        "interpolate": (count >= 5 and count % 2 == 1, "interpolate(x, x1, y1, x2, y2, ...)"),
        "missing": (count == 1 and arguments[0].kind == "name", "missing(column)"),
    }
    fits, form = usage.get(
        name, (count >= 2, f"{name}(a, b, ...)") if name in OF_SEVERAL else (count == 1, f"{name}(x)")
    )
    if not fits:
        raise InputError(f"{name} has the wrong arguments. Write {form}, and decimals with a point.")
    return Term(name, arguments)
