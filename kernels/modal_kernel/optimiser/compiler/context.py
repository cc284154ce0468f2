"""The parts of an engine that its compiled code depends on."""

from collections.abc import Callable
from dataclasses import dataclass, field

from modal_kernel.model.arithmetic import OPERATORS, quick_answer
from modal_kernel.model.cursor import linked
from modal_kernel.model.dialects import Dialect
from modal_kernel.model.items import Lambda
from modal_kernel.optimiser.code import Code
from modal_kernel.optimiser.index import Index
from modal_kernel.optimiser.protocols import Devices, LiftedLambda, Search, Writer
from modal_kernel.optimiser.repeated_registers import RepeatedRegisters, Watched


@dataclass(slots=True)
class Allowance:
    """How many steps compiled code may take beyond the one that it is called for. It counts them off."""

    steps: int = 0


@dataclass(frozen=True)
class Context:
    """What the compiler is given."""

    dialect: Dialect
    index: Index
    repeated_registers: RepeatedRegisters
    search: Search
    writer: Writer
    devices: Devices
    lift: Callable[[Lambda, tuple[str, ...]], LiftedLambda]  # takes the names of the captured registers
    allowance: Allowance = field(default_factory=Allowance)

    def new_function(self, signature: str, **names: object) -> Code:
        """A function to generate. These are all the names that its code can use."""
        search, writer, devices, repeated = self.search, self.writer, self.devices, self.repeated_registers
        return Code(
            signature,
            scan=search.scan,
            resume=search.resume,
            settled=search.settled,
            same=repeated.equality.same,
            same_or_watch=repeated.same_or_watch,
            watched=repeated.watched,
            entering=repeated.entering,
            fixed_heads=repeated.fixed_heads,
            goal_reached=repeated.goal_reached,
            write=writer.write,
            reshape=writer.reshape,
            is_plain=writer.is_plain,
            check_size=writer.check_size,
            send=devices.send,
            quick_answer=quick_answer,
            print_binding=devices.print_binding,
            allowance=self.allowance,
            linked=linked,
            Watched=Watched,
            OPERATORS=OPERATORS,
            **names,
        )
