"""Teaches gdb to print a Rust kernel's collections, to list any kernel's threads, and to find its programs' symbols."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import gdb

PAGE = 4096
C_THREAD_MAGIC = 0xCD6ABF4B
C_STATES = ("running", "ready", "blocked")
SLOTS = "machine::runtime::slots::SLOTS"
CURRENT = "machine::runtime::slots::CURRENT"
PROGRAMS = Path(__file__).parent / "programs"


def fields(value: gdb.Value) -> list[gdb.Field]:
    return value.type.strip_typedefs().fields()


def core(value: gdb.Value) -> gdb.Value:
    """The number or pointer inside wrappers, whose names and depth vary with Rust's version."""
    while value.type.strip_typedefs().code == gdb.TYPE_CODE_STRUCT:
        value = value[fields(value)[0]]
    return value


def initialised(slot: gdb.Value, kind: gdb.Type) -> gdb.Value:
    """What a MaybeUninit holds."""
    if slot.address is None:
        raise gdb.error("it is not in memory")
    return slot.address.cast(kind.pointer()).dereference()


def static(name: str) -> gdb.Value | None:
    symbol = gdb.lookup_static_symbol(name) or gdb.lookup_global_symbol(name)
    return symbol.value() if symbol else None


def elements(array: gdb.Value) -> Iterator[gdb.Value]:
    return (array[index] for index in range(array.type.range()[1] + 1))


def in_buffer(value: gdb.Value) -> Iterator[gdb.Value]:
    """The elements of a Vec or a VecDeque."""
    buffer = value["buf"]["inner"]
    first = core(buffer["ptr"]).cast(value.type.template_argument(0).pointer())
    is_ring = any(field.name == "head" for field in fields(value))
    head = int(core(value["head"])) if is_ring else 0
    capacity = int(core(buffer["cap"])) or 1
    return (
        (first + (head + index) % capacity).dereference()
        for index in range(int(value["len"]))
    )


def variant(value: gdb.Value) -> tuple[str, gdb.Value]:
    """An enum's present variant: its name and its contents."""
    field = fields(value)[-1]
    return field.name or "", value[field]


def in_tree(tree: gdb.Value) -> Iterator[tuple[gdb.Value, gdb.Value | None]]:
    """The keys of a BTreeMap, each with its value unless that has no size."""
    key_type, value_type = (tree.type.template_argument(index) for index in (0, 1))

    def visit(
        node: gdb.Value, height: int
    ) -> Iterator[tuple[gdb.Value, gdb.Value | None]]:
        leaf = node.dereference()
        # An inner node is a leaf followed by its edges.
        edges = (node + 1).cast(node.type.pointer())
        count = int(leaf["len"])
        for index in range(count + 1):
            if height > 0:
                yield from visit((edges + index).dereference(), height - 1)
            if index < count:
                value = (
                    initialised(leaf["vals"][index], value_type)
                    if value_type.sizeof
                    else None
                )
                yield initialised(leaf["keys"][index], key_type), value

    if int(tree["length"]) > 0:
        root = variant(tree["root"])[1]["__0"]
        yield from visit(core(root["node"]), int(root["height"]))


def slot_name(slot: gdb.Value) -> str:
    name = bytes(int(core(byte)) for byte in elements(slot["name"]))
    return name.rstrip(b"\0").decode(errors="replace")


def describe_id(thread_id: gdb.Value) -> str:
    slots = static(SLOTS)
    if slots is None:
        return f"thread {core(thread_id)}"
    serial, index = divmod(int(core(thread_id)), slots.type.range()[1] + 1)
    slot = slots[index]
    is_alive = int(core(slot["taken"])) and core(slot["owner"]) == core(thread_id)
    return (
        f"thread {serial} {slot_name(slot)!r}"
        if is_alive
        else f"thread {serial} (dead)"
    )


class Text:
    """Prints as some text, or as another value."""

    def __init__(self, shown: str | gdb.Value) -> None:
        self._shown = shown

    def to_string(self) -> str | gdb.Value:
        return self._shown


class Collection:
    """Prints as a heading and its items. A map's items are keys and values in turn."""

    def __init__(
        self, heading: str, items: Iterator[gdb.Value], hint: str = "array"
    ) -> None:
        self._heading, self._items, self._hint = heading, items, hint

    def to_string(self) -> str:
        return self._heading

    def children(self) -> Iterator[tuple[str, gdb.Value]]:
        return ((f"[{index}]", item) for index, item in enumerate(self._items))

    def display_hint(self) -> str:
        return self._hint


def printer_for(value: gdb.Value) -> Text | Collection | None:
    tag = value.type.strip_typedefs().tag or ""
    path = re.match(r"(?:alloc|core|machine)::(?:\w+::)*(\w+)", tag)
    kind = path[1] if path else None
    if kind is None or value.is_optimized_out:
        return None
    if kind in ("Vec", "VecDeque"):
        return Collection(f"{kind}(len {value['len']})", in_buffer(value))
    if kind == "BinaryHeap":
        return Collection(
            f"{kind}(len {value['data']['len']})", in_buffer(value["data"])
        )
    if kind == "BTreeSet":
        return Collection(
            f"{kind}(len {value['map']['length']})",
            (key for key, _ in in_tree(value["map"])),
        )
    if kind == "BTreeMap":
        nothing = gdb.Value("()")
        items = (
            part if part is not None else nothing
            for pair in in_tree(value)
            for part in pair
        )
        return Collection(f"{kind}(len {value['length']})", items, "map")
    if kind == "String":
        return Text(
            repr(bytes(map(int, in_buffer(value["vec"]))).decode(errors="replace"))
        )
    # Each variant has a type of its own, as `Option<T>::Some`.
    if kind == "Option" and tag.endswith(">"):
        name, contents = variant(value)
        return Text(f"Some({contents['__0']})" if name == "Some" else name)
    if kind == "ThreadId":
        return Text(describe_id(value))
    if kind in ("IrqCell", "Cell", "RefCell", "UnsafeCell"):
        return Text(value["value"])
    return Text(core(value)) if kind.startswith("Atomic") else None


def find_printer(value: gdb.Value) -> Text | Collection | None:
    try:
        return printer_for(value)
    except gdb.error:
        # Part of it is optimised away, or is laid out in a way that this does not know.
        return None


class Thread(NamedTuple):
    heading: str
    # What to put in the registers to see its stack, if it has one.
    registers: dict[str, int] | None


def saved_registers(stack_pointer: int, order: tuple[str, ...]) -> dict[str, int]:
    """Reads what a 32-bit switch has pushed, and steps back into the call that it was made from."""
    memory = bytes(gdb.selected_inferior().read_memory(stack_pointer, 4 * len(order)))
    saved = {
        name: int.from_bytes(memory[4 * index :][:4], "little")
        for index, name in enumerate(order)
    }
    return {**saved, "eip": saved["eip"] - 1, "esp": stack_pointer + len(memory)}


def rust_threads(slots: gdb.Value, current: gdb.Value) -> Iterator[Thread]:
    living = (slot for slot in elements(slots) if int(core(slot["taken"])))
    for slot in sorted(living, key=lambda slot: int(core(slot["owner"]))):
        name = describe_id(slot["owner"])
        if core(slot["owner"]) == core(current):
            yield Thread(f"{name} is running", {})
        elif int(core(slot["has_run"])):
            order = ("edi", "esi", "ebx", "ebp", "eip")
            yield Thread(
                f"{name} is suspended",
                saved_registers(int(core(slot["stack_pointer"])), order),
            )
        else:
            yield Thread(f"{name} has not run yet", None)


def c_threads() -> Iterator[Thread]:
    """Not every Pintos has a list of its threads, but each thread starts a page and has a mark."""
    pointer = gdb.lookup_type("struct thread").pointer()
    is_64_bit = pointer.sizeof == 8
    page = 0x8004000000 if is_64_bit else 0xC0000000
    while True:
        thread = gdb.Value(page).cast(pointer).dereference()
        try:
            is_thread = int(thread["magic"]) == C_THREAD_MAGIC and int(
                thread["status"]
            ) < len(C_STATES)
        except gdb.MemoryError:
            return
        page += PAGE
        if not is_thread:
            continue
        state, name = (
            C_STATES[int(thread["status"])],
            thread["name"].string(errors="replace"),
        )
        if state == "running":
            registers = {}
        elif is_64_bit:
            frame = thread["tf"]
            registers = {
                "rip": int(frame["rip"]),
                "rsp": int(frame["rsp"]),
                "rbp": int(frame["R"]["rbp"]),
            }
        else:
            registers = saved_registers(
                int(thread["stack"]), ("edi", "esi", "ebp", "ebx", "eip")
            )
        yield Thread(
            f"thread {thread['tid']} {name.split(chr(0))[0]!r} is {state}", registers
        )


def assign(registers: dict[str, int]) -> None:
    for name, number in registers.items():
        gdb.execute(f"with language c -- set var ${name} = {number:#x}", to_string=True)


def show_backtrace(registers: dict[str, int], options: str) -> None:
    """Lends a thread the processor's registers for a moment. Nothing runs meanwhile."""
    frame = gdb.newest_frame()
    own = {
        name: int(frame.read_register(name))
        % (1 << 8 * frame.read_register(name).type.sizeof)
        for name in registers
    }
    try:
        assign(registers)
        gdb.execute(f"backtrace {options}")
    except gdb.error as error:
        gdb.write(f"{error}\n")
    finally:
        assign(own)


class Threads(gdb.Command):
    """Lists every thread of the kernel, with its backtrace.

    Usage: threads [OPTIONS FOR backtrace], as in `threads 5` or `threads -full`."""

    def invoke(self, argument: str, from_tty: bool) -> None:
        slots, current = static(SLOTS), static(CURRENT)
        threads = list(
            c_threads()
            if slots is None or current is None
            else rust_threads(slots, current)
        )
        if not threads:
            raise gdb.GdbError(
                "There are no threads yet. Set a breakpoint, and continue."
            )
        level = gdb.selected_frame().level()
        gdb.newest_frame().select()
        for thread in threads:
            gdb.write(f"\n{thread.heading}\n")
            if thread.registers is not None:
                show_backtrace(thread.registers, argument)
        gdb.execute(f"frame {level}", to_string=True)


def running_name() -> str:
    """The first word of the running thread's name, which is usually its program's."""
    slots, current = static(SLOTS), static(CURRENT)
    if slots is not None and current is not None:
        owned = (
            slot for slot in elements(slots) if core(slot["owner"]) == core(current)
        )
        return next(map(slot_name, owned), "").split(" ")[0]
    # In user mode too, the processor is told where the thread's page ends.
    task = gdb.parse_and_eval("tss").dereference()
    top = int(task["rsp0" if task.type.has_key("rsp0") else "esp0"])
    thread = gdb.Value(top - PAGE).cast(gdb.lookup_type("struct thread").pointer())
    return re.split("[ \0]", thread["name"].string(errors="replace"))[0]


class Program(gdb.Command):
    """Uses the symbols of one of the test's programs, since all are at the same addresses.

    Usage: program [NAME]. With no name, it lists them. Until you choose one,
    each stop brings in the symbols of the program that is running."""

    loaded: Path | None = None
    is_chosen = False

    def invoke(self, argument: str, from_tty: bool) -> None:
        file = PROGRAMS / Path(argument.removeprefix("-first ").strip()).name
        if not file.is_file():
            names = " ".join(sorted(file.name for file in PROGRAMS.glob("*")))
            raise gdb.GdbError(f"This test's programs are: {names or 'none'}")
        Program.is_chosen = not argument.startswith("-first ")
        load_program(file)


def load_program(file: Path) -> None:
    quietly = "with confirm off -- "
    if Program.loaded is not None:
        gdb.execute(f'{quietly}remove-symbol-file "{Program.loaded}"', to_string=True)
    gdb.execute(f'{quietly}add-symbol-file "{file}"', to_string=True)
    Program.loaded = file


def follow_program(event: gdb.StopEvent) -> None:
    """Changing symbols would move a breakpoint that is in a program, so one of those keeps them."""
    if Program.loaded is None or Program.is_chosen:
        return
    try:
        file = PROGRAMS / running_name()
    except gdb.error:
        # It is too early in the boot.
        return
    places = (place for point in gdb.breakpoints() for place in point.locations)
    if file.is_file() and file != Program.loaded:
        if any(is_users(place.address) for place in places):
            gdb.write(
                f"{file.name} is running. `program {file.name}` loads its symbols.\n"
            )
        else:
            load_program(file)
            # New symbols make gdb forget which line it was at.
            gdb.execute("frame", to_string=True)


def is_users(address: int) -> bool:
    """Whether it is in the code of the program whose symbols are loaded."""
    table = gdb.find_pc_line(address).symtab
    return table is not None and table.objfile.filename == str(Program.loaded)


# gdb also takes a value from `to_string`, though its type stubs allow only text.
gdb.pretty_printers.append(find_printer)  # type: ignore[arg-type]
Threads("threads", gdb.COMMAND_STACK)
# The second name is that of Pintos's own macro, whose usual paths lead to a build that is not there.
for name in ("program", "loadusersymbols"):
    Program(name, gdb.COMMAND_FILES)
gdb.events.stop.connect(follow_program)

# A recording ends soon after a hang has been noticed, so this is the last chance to look at it.
for name in ("machine::runtime::fault::timeout", "grader_run_out_of_time"):
    if gdb.lookup_global_symbol(name) or gdb.lookup_static_symbol(name):
        gdb.Breakpoint(name, internal=True)
