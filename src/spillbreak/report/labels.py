"""The option `labels`, which `fit`, its command and a study file share. It loads no NumPy."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Self

from pydantic import BaseModel, ConfigDict

from spillbreak.declaration import Flag
from spillbreak.errors import InputError
from spillbreak.text import option, shortened


class Labels(BaseModel):
    """How reports name the variables. Tables of data keep the columns' own names."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    y: str | None = None
    x: str | None = None
    z: str | None = None

    @classmethod
    def of(cls, given: Any) -> Self:
        """From a mapping, or from texts as they are typed.

        >>> Labels.of(["y=TFP growth", "x=R&D"]) == Labels.of({"y": "TFP growth", "x": "R&D"})
        True
        """
        if given is None or isinstance(given, Mapping):
            pairs = list((given or {}).items())
        else:
            texts = given if isinstance(given, list | tuple) else [given]
            pairs = [str(text).partition("=")[::2] for text in texts]
        for role, text in pairs:
            if role not in cls.model_fields or not (
                text is None or (isinstance(text, str) and text.strip())
            ):
                raise InputError(
                    f"The label for {shortened(role)!r} cannot be used: {option('labels')} takes a "
                    "text for any of y, x and z, as in labels={'y': 'TFP growth'} or "
                    "--labels 'y=TFP growth'."
                )
        return cls(**dict(pairs))


@dataclass(frozen=True)
class ReportOptions:
    labels: Annotated[
        Labels | None, Flag("ROLE=TEXT...", "How reports name y, x and z, as in 'y=TFP growth'.")
    ] = None
