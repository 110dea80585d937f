"""The grammar, loosest binding first.

A keyword is one only where it can stand, so a column may be called END, NE or MISSING.
"""

GRAMMAR = r"""
start: WHERE? either ";"?

?either: both (OR both)*
?both: negation (AND negation)*
?negation: test | NOT negation -> negate

?test: joined
    | joined (comparison joined)+ -> compare
    | joined NOT? IN members -> member
    | joined NOT? BETWEEN joined AND joined -> between
    | joined NOT? CONTAINS joined -> contains
    | joined NOT? LIKE joined (ESCAPE TEXT)? -> like
    | joined IS NOT? NULL -> is_missing
comparison: NOT? COMPARISON

members: "(" item (","? item)* ")" | "[" item (","? item)* "]"
?item: text | missing | signed | signed ":" signed -> span
signed: SIGN? NUMBER

?joined: sum (JOIN sum)*
?sum: product (SIGN product)*
?product: unary (TIMES unary)*
?unary: power | SIGN unary -> sign
?power: atom (POWER unary)?

?atom: text | missing
    | NUMBER -> signed
    | NAME -> column
    | NAME "(" (either ("," argument)*)? ")" -> call
    | CONVERT "(" either "," QUIET? FORMAT ")" -> convert
    | CASE either? (WHEN either THEN either)+ (ELSE either)? END -> case
    | "(" either ")" -> group
?argument: either | omitted
omitted:
text: TEXT
missing: MISSING

WHERE.2: /where\s+(?=[\w("'])/i
OR.2: /or\b|[|!¦](?![|!¦])/i
AND.2: /and\b|&&?/i
NOT.2: /not(\b|(?=in\b))|[\^~¬]/i
COMPARISON.3: /([\^~¬!<>=]=|<>|=[<>]|[=<>≠≤≥]|(eq|ne|lt|le|gt|ge)\b):?/i
IN.2: /in\b\s*:?/i
BETWEEN.2: /between\b/i
CONTAINS.2: /contains\b|\?/i
LIKE.2: /like\b/i
ESCAPE.2: /escape\b/i
IS.2: /is\b/i
NULL.2: /(null|missing)\b/i
CASE.2: /case\b/i
WHEN.2: /when\b/i
THEN.2: /then\b/i
ELSE.2: /else\b/i
END.2: /end\b/i
CONVERT.2: /(input|put)(?=\s*\()/i
QUIET: /\?\??/
FORMAT: /\$?\w*\.[0-9]*/
JOIN.3: /\|\||!!|¦¦/
SIGN: /[-+−]/
POWER.2: "**"
TIMES: /[*\/]/
NAME: /[^\W\d]\w*(\.[^\W\d]\w*)?/
NUMBER.2: /([0-9]+\.?[0-9]*|\.[0-9]+)(e[-+]?[0-9]+)?/i
MISSING: /\.([a-z_]\b)?/i
TEXT: /("([^"]|"")*"|'([^']|'')*'|[“„][^“”"]*[”“]|‘[^‘’']*’)((dt|[dtn])\b)?/i
COMMENT.4: /\/\*[\s\S]*?\*\//

%ignore /[\s\u200b\ufeff]+/
%ignore COMMENT
"""
