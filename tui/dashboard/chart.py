"""The one plot widget."""

from textual.app import RenderResult
from textual_plotext import PlotextPlot

from tui.sheets.plot import Plot

_LEAST_SIZE = (24, 6)


class Chart(PlotextPlot):
    _shown: Plot | None = None

    def show(self, plot: Plot | None) -> None:
        if plot != self._shown:
            self._shown = plot
            self.plt.clear_figure()
            if plot:
                plot.paint(self.plt)
            self.refresh()
        self.display = plot is not None

    def render(self) -> RenderResult:
        fits = self.size.width >= _LEAST_SIZE[0] and self.size.height >= _LEAST_SIZE[1]
        return super().render() if fits and self._shown else ""
