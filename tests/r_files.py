"""R's binary files, written by hand where rdata cannot write what R does."""

import struct

import numpy as np

_NULL = struct.pack(">i", 254)


def _text(text):
    return struct.pack(">ii", 0x40009, len(text)) + text.encode()


def _symbol(name):
    return struct.pack(">i", 1) + _text(name)


def vector(values, **attributes):
    """Of texts, numbers or other vectors. An attribute is a text or a vector."""
    first = values[0]
    if isinstance(first, str | bytes):
        kind, body = (16, map(_text, values)) if isinstance(first, str) else (19, values)
    else:
        kind, body = 14, [np.array(values, ">f8").tobytes()]
    pairs = [
        struct.pack(">i", 0x402) + _symbol(name) + (vector([v]) if isinstance(v, str) else v)
        for name, v in attributes.items()
    ]
    head = struct.pack(">ii", kind | 0x200 * bool(pairs), len(values))
    return head + b"".join([*body, *pairs]) + _NULL * bool(pairs)


def sequence(length):
    """1:length, which R stores as its rule."""
    about = struct.pack(">i", 2) + _symbol("compact_intseq") + _NULL
    return struct.pack(">i", 238) + about + vector([length, 1, 1]) + _NULL


def times(moments, **zone):
    return vector([each.timestamp() for each in moments], **{"class": "POSIXct"}, **zone)


def rds(**columns):
    about = {"names": vector(list(columns)), "class": "data.frame", "row.names": vector([0])}
    return b"X\n" + struct.pack(">iii", 2, 0x40000, 0x20300) + vector([*columns.values()], **about)
