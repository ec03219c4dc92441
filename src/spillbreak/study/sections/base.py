"""What every section of a study file has in common."""

from pydantic import BaseModel, ConfigDict


class StudySection(BaseModel):
    """A part of the study file. It refuses unknown keys, and does not change once it is read."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)
