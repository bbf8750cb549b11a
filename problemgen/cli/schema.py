"""`problemgen schema`"""

import json

EXAMPLES = """\b
Example:
  problemgen schema > key.schema.json
"""


def run() -> None:
    """Print the JSON Schema of key.json."""
    from problemgen.exam.key import key_schema

    print(json.dumps(key_schema(), indent=1))
