"""The one owner of what the open benches share, and of every change to the process."""

from collections import deque
from collections.abc import Callable
from typing import TYPE_CHECKING

from ..circuit import Circuit
from .patches import Patches
from .tasks import Tasks
from .threads import Threads
from .time_module import Time
from .virtual import Clock

if TYPE_CHECKING:
    from ..fakes.header import Header

Layer = Callable[[Patches], None]


class Session:
    def __init__(self) -> None:
        self.clock = Clock()
        self.time = Time(self.clock)
        self.threads = Threads(self.clock, self.time)
        self.tasks = Tasks(self.clock, self.time)
        self.headers: list[Header] = []  # the pins of the open benches' boards, oldest first
        self.sweeps: deque[Callable[[], None]] = deque(maxlen=8)  # for `tidy` to repeat
        self._installed: Layer | None = None
        self._firmwares: list[Layer] = []
        self._patches = Patches()

    def install(self, layer: Layer) -> None:
        self._installed, self.clock.callers.tests_are_firmware = layer, True
        self._repatch()

    def open(self, circuit: Circuit) -> None:
        if not self.clock.circuits:
            self.clock.restart()
            self.time.restart()
        self.clock.circuits.append(circuit)
        self.clock.adopt_thread()
        self._repatch()

    def close(self, circuit: Circuit) -> None:
        self.clock.circuits.remove(circuit)
        if not self.clock.circuits:
            self.clock.callers.files.clear()
        self._repatch()

    def add_firmware(self, layer: Layer) -> None:
        self._firmwares.append(layer)
        self._repatch()

    def remove_firmware(self, layer: Layer) -> None:
        """The benches share threads, tasks and timers, so the last one ends them."""
        if self._firmwares == [layer]:
            self.threads.end_all()
            self.tasks.close()
            self.clock.alarms.clear()
            self.clock.inputs.clear()
        self._firmwares.remove(layer)
        self._repatch()

    def take_errors(self) -> list[BaseException]:
        """What handlers, threads and tasks raised, where the firmware never saw it."""
        self.tasks.collect_errors()
        errors, self.clock.errors = self.clock.errors, []
        return errors

    def tidy(self) -> None:
        """Take out what a test's own patch has put back since its bench closed."""
        if self._patches.undone and not self.clock.circuits:
            self._repatch()
            self._patches.undone.clear()
            while self.sweeps:
                self.sweeps.pop()()

    def _repatch(self) -> None:
        self.clock.platforms = {circuit.platform for circuit in self.clock.circuits}
        self._patches.undo()
        if self._installed:
            self._installed(self._patches)
        if self.clock.circuits:
            self.time.patch(self._patches)
            self.tasks.patch_waits(self._patches)
        for layer in self._firmwares:
            layer(self._patches)


SESSION = Session()
