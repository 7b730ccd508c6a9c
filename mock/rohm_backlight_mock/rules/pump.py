"""The BD1606MVV's rules."""

from ..events import SECOND, US, Event, MeasuredTransfer, Transfer, span
from ..facts.parts import ADDRESS, FREQCNT, LEDPWRCNT, PUMP_BUDGET_MA, USED_BITS
from ..models.pump import Pump
from .base import SHORT_SLEEP, Report, Rule

STARTUP_NS = 350 * US
HIGHEST_BUS_HZ = 400_000
_SLOW_PUMP_UF = 10
_PERIODS_IN_A_BYTE = 8  # a measured clock is the mean over these


class Bus(Rule):
    """bus-too-fast, bus-while-disabled, bus-too-soon and register-access."""

    def see(self, event: Event | None) -> None:
        if not isinstance(event, Transfer):
            return
        too_fast = (
            f"I2C runs at {event.hertz / 1000:g} kHz; the {self.chip} allows "
            f"{HIGHEST_BUS_HZ // 1000} kHz. Lower the bus frequency."
        )
        byte_ns = _PERIODS_IN_A_BYTE * SECOND
        close = self.close(round(byte_ns / event.hertz), byte_ns / HIGHEST_BUS_HZ)
        self.standing("bus-too-fast", too_fast if event.hertz > HIGHEST_BUS_HZ else None, "", close)
        if event.address != ADDRESS:
            return
        # A scan or probe sends nothing, and reads at most one byte.
        if event.written or event.wanted > 1:
            self._check_enable(event)
            problem = self._access_problem(event)
            if problem:
                self.report("register-access", problem)
        elif isinstance(event, MeasuredTransfer) and event.failure and not event.in_scan:
            self._check_enable(event)  # on the wire, a refused write looks like a probe

    def _check_enable(self, event: Transfer) -> None:
        board = self.board
        # A strapped EN rises with the supply.
        age_ns = min(board.age_ns("EN"), board.age_ns("VBAT"))
        least_ns = min(board.least_age_ns("EN"), board.least_age_ns("VBAT"))
        enable = board.wires["EN"]
        if enable.pulsing:
            age_ns = least_ns = board.now_ns - enable.period_start(board.now_ns)
        falls_ns = board.next_fall_ns("EN")
        falls_meanwhile = falls_ns is not None and falls_ns < event.end_ns
        kind = "read" if event.wanted else "write"
        if isinstance(event, MeasuredTransfer) and event.failure:
            kind += f", which 0x{ADDRESS:02x} does not acknowledge,"
        cut_by = event.cut_by if isinstance(event, MeasuredTransfer) else ""
        if not (board.high("EN") and board.high("VBAT")) or falls_meanwhile:
            down = "EN is low" if board.high("VBAT") else "VBAT is off"
            self.report(
                "bus-while-disabled",
                f"I2C {kind} while {down}; the {self.chip} answers only with EN high. "
                f"Raise EN and wait {span(STARTUP_NS)}.",
            )
        elif cut_by:
            self.report(
                "bus-while-disabled",
                f"I2C {kind} is still under way when {cut_by} falls; the {self.chip} stops "
                "answering then. Wait for the transfer to end.",
            )
        elif self.under(least_ns, STARTUP_NS):
            remedy = "Wait after raising EN." if self.under(age_ns, STARTUP_NS) else SHORT_SLEEP
            self.report(
                "bus-too-soon",
                f"I2C {kind} {span(age_ns)} after EN rose; the {self.chip} needs "
                f"{span(STARTUP_NS)}. {remedy}",
                self.close(least_ns, STARTUP_NS),
            )

    def _access_problem(self, event: Transfer) -> str | None:
        values = event.written[1:]
        if len(values) + event.wanted > 1:
            return (
                f"One transfer covers {len(values) + event.wanted} registers; the {self.chip} "
                "is only known to take one. Use a transfer for each register."
            )
        register = event.written[0]
        if register > LEDPWRCNT:
            return (
                f"Register {register} was addressed; the {self.chip} has 0 to {LEDPWRCNT}. "
                "Check the register number."
            )
        if values and values[0] & ~USED_BITS[register]:
            return (
                f"0x{values[0]:02x} for register {register} sets a reserved bit; the {self.chip} "
                f"takes up to 0x{USED_BITS[register]:02x} there. Mask the value."
            )
        return None


class Registers(Rule):
    """current-undefined, pump-overload and pump-capacitors."""

    def __init__(self, model: Pump, report: Report) -> None:
        super().__init__(model, report)
        self.model = model

    def see(self, event: Event | None) -> None:
        model, board = self.model, self.board
        if event is None:
            return
        enabled = model.enabled()
        unset = [output for output in enabled if output // 2 not in model.defined]
        problem = None
        if unset:
            name = board.part.leds[unset[0]]
            problem = (
                f"LED{name} is enabled before LED{name[0]}CNT was written; the {self.chip} "
                "powers up with undefined currents. Write the currents first."
            )
        self.standing("current-undefined", problem)

        draw_ma = sum(model.setting_ma(output) for output in enabled if output not in unset)
        overload = (
            f"The enabled outputs draw {draw_ma:g} mA; the {self.chip} gives {PUMP_BUDGET_MA} mA. "
            "Lower currents before raising others or enabling more outputs."
        )
        self.standing("pump-overload", overload if draw_ma > PUMP_BUDGET_MA else None)

        too_small = model.registers[LEDPWRCNT] & FREQCNT and board.capacitor_uf < _SLOW_PUMP_UF
        capacitors = (
            f"FREQCNT chooses 250 kHz with {board.capacitor_uf:g} uF; the {self.chip} needs "
            f"{_SLOW_PUMP_UF} uF for that. Keep 1 MHz, or fit larger C1, C2 and Cout."
        )
        self.standing("pump-capacitors", capacitors if too_small else None)
