"""Damages the text of an instance."""

import re


def mutate(text, draw):
    tokens = re.findall(r"\w+|\W", text)
    for _ in range(draw.randint(1, 2)):
        spots = [
            i
            for i, token in enumerate(tokens)
            if not token.isspace() and "".join(tokens[:i]).count("<") == "".join(tokens[:i]).count(">")
        ]
        at = draw.choice(spots if spots and draw.random() < 0.8 else range(len(tokens)))
        tokens[at] = draw.choice(
            [
                "",
                "",
                tokens[at] * 2,
                draw.choice(tokens),
                *"0 -1 99 4000000000 %0 %... * ( ) , [] .. 1..2 set() x3".split(),
            ]
        )
    return "".join(tokens).encode()
