"""What every result can do in a notebook. How it does so is in `hco_core.notebook`."""

from types import ModuleType
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas
    import plotly.graph_objects


def _notebook() -> ModuleType:
    """Imported on use, since it imports every kind of result."""
    from hco_core.notebook import showing

    return showing


class Shown:
    __slots__ = ()

    def plot(self, show: str | None = None, **options: Any) -> "plotly.graph_objects.Figure":
        """The dashboard's figure of this. Where there are several, `show` names one."""
        return _notebook().plot(self, show, options)

    def to_frame(self, table: str | None = None) -> "pandas.DataFrame":
        """The table that an export of this has. Where there are several, `table` names one."""
        return _notebook().to_frame(self, table)

    def _repr_html_(self) -> str:
        return _notebook().to_html(self)
