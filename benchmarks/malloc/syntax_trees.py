"""Parses and compiles part of Python's own library, keeping the last few dozen syntax trees."""
import ast
from collections import deque
from pathlib import Path

trees: deque[ast.Module] = deque(maxlen=40)
names: int = 0
for path in sorted(Path(ast.__file__).parent.glob("[a-p]*.py")):
    trees.append(ast.parse(path.read_bytes()))
    names += len(compile(trees[-1], path.name, "exec").co_names)
print(names)
