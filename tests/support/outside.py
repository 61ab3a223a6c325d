"""Scripts that play outside solvers."""


def said(*lines):
    return "".join(f"print({line!r}, flush=True)\n" for line in lines)


def solution(names, values):
    return f"v <instantiation><list> {names} </list><values> {values} </values></instantiation>"
