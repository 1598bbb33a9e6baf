"""The commands that work on live streams: `versor record` and `versor send`."""

import argparse
import itertools
import math
import signal
import socket
import sys
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from types import FrameType

from ..core._tracks.sampling import USUAL_RATE_NOTE, at_usual_rate
from ..core.errors import VersorError
from ..core.track import Track
from ..streams import sender, take
from ..streams.endpoint import AUTO, LOOPBACK, PARITIES, Endpoint, is_loopback
from ..streams.ports import clock
from ..streams.protocol import OptionValue, Protocol
from ..streams.protocols import PROTOCOLS
from ..streams.recorder import Recorder
from ..streams.status import Status
from . import _phone
from ._arguments import Commands, add_file_arguments, read_file

_DEMO = Path("demo")
_BOOLEANS = {"true": True, "false": False}
_LARGEST_NUMBER = 1e9
# How long a request to stop may go unnoticed.
_LONGEST_WAIT_SECONDS = 0.1
_HINT_SECONDS = 0.25
# Only a few hints are printed, since a pipe that nobody reads would fill and block.
_MOST_HINTS = 19


def _parse_positive(text: str) -> float:
    with suppress(ValueError):
        number = float(text)
        if 0 < number < _LARGEST_NUMBER:
            return number
    raise argparse.ArgumentTypeError(f"{text!r} is not a number above 0")


def _print(text: str) -> None:
    # A take goes on even if its terminal has gone.
    with suppress(OSError):
        print(text.encode("ascii", "replace").decode(), flush=True)


@contextmanager
def _catching_stop_signals() -> Iterator[Callable[[], bool]]:
    """Yield a function that says whether Ctrl+C, `kill` or a closed terminal has asked to stop.

    They do nothing else meanwhile, so none of them cuts a take short.
    """
    requested = False

    def request_stop(_number: int, _frame: FrameType | None) -> None:
        nonlocal requested
        requested = True

    numbers = [signal.SIGINT, signal.SIGTERM]
    # Under nohup it is ignored, and stays so.
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
        numbers.append(signal.SIGHUP)
    previous_handlers = {number: signal.signal(number, request_stop) for number in numbers}
    try:
        yield lambda: requested
    finally:
        for number, handler in previous_handlers.items():
            signal.signal(number, signal.SIG_DFL if handler is None else handler)


def _check_online_access(flag: str) -> None:
    """Raise VersorError inside a Blender that may not go online. Outside it there is no such setting."""
    bpy = sys.modules.get("bpy")
    if not bpy or not bpy.app.binary_path or bpy.app.online_access:
        return
    if bpy.app.online_access_override:
        raise VersorError(f"{flag} needs Allow Online Access, which --offline-mode has turned off")
    raise VersorError(
        f"{flag} needs Allow Online Access, in Preferences > System > Network, "
        "or --online-mode before --command"
    )


def add_record(commands: Commands) -> None:
    parser = commands.add_parser("record", help="record a tracker into a take")
    parser.add_argument(
        "--protocol", type=str.lower, choices=list(PROTOCOLS), default=AUTO, help="(default: auto)"
    )
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="TAKE", help="is never replaced")
    parser.add_argument(
        "--seconds", type=_parse_positive, default=math.inf, help="how long (default: until Ctrl+C)"
    )
    parser.add_argument(
        "--option", action="append", default=[], metavar="NAME=VALUE", help="a setting of the protocol"
    )

    udp = parser.add_argument_group("over UDP, or from a phone")
    udp.add_argument("--port", type=int, help="0 for any free one (default: the protocol's usual one)")
    udp.add_argument(
        "--network", action="store_true", help="listen to other computers too, not only on loopback"
    )
    udp.add_argument(
        "--interface", default="", metavar="ADDRESS", help="with --network, only on this network card"
    )
    udp.add_argument(
        "--multicast", action="append", default=[], metavar="GROUP", help="a group to join; may be repeated"
    )
    udp.add_argument("--sender", default="", metavar="ADDRESS", help="drop packets from any other address")

    serial = parser.add_argument_group("over a serial line")
    serial.add_argument("--device", default="", help="such as COM3 or /dev/ttyUSB0")
    serial.add_argument("--baud", type=int, default=0, help="(default: the protocol's usual rate)")
    serial.add_argument("--parity", type=str.lower, choices=[name.lower() for name in PARITIES], default="")
    parser.set_defaults(run=_record)


def _record(options: argparse.Namespace) -> None:
    protocol = PROTOCOLS[options.protocol]
    endpoint = _endpoint(options, protocol)
    if endpoint.network:
        _check_online_access("--network")
    with _catching_stop_signals() as should_stop, closing(Recorder(endpoint)) as recorder:
        take.create(options.output, endpoint, {})
        if recorder.phone:
            _phone.print_invitation(recorder.phone.link, endpoint.network)
            if not _phone.record(recorder, options.output, options.seconds, should_stop):
                options.output.unlink()
                _print("No phone has started, so there is no take")
                return
        else:
            start = clock()
            recorder.start_take(options.output, start)
            _print(f"{protocol.label}: listening on {recorder.status().address}. Ctrl+C ends the take")
            _record_until(recorder, start + options.seconds, should_stop)
        recorder.drain()
        recorder.stop_take()
        _report_take(recorder.status())


def _endpoint(options: argparse.Namespace, protocol: Protocol) -> Endpoint:
    port = options.port
    if port is None and not options.device:
        port = protocol.port
    return Endpoint(
        protocol=protocol.name,
        options=_protocol_options(protocol, options.option),
        port=port or 0,
        network=options.network,
        interface=options.interface,
        multicast=" ".join(options.multicast),
        sender=options.sender,
        device=options.device,
        baud=options.baud,
        parity=options.parity.upper(),
    )


def _protocol_options(protocol: Protocol, assignments: list[str]) -> dict[str, OptionValue]:
    """Return the value of each NAME=VALUE, in its option's type if it has that form.

    Any other stays text, for the protocol to refuse.
    """
    types = {option.name: type(option.default) for option in protocol.options}
    values: dict[str, OptionValue] = {}
    for assignment in assignments:
        name, _, text = assignment.partition("=")
        values[name] = text
        if types.get(name) is bool:
            values[name] = _BOOLEANS.get(text.lower(), text)
        elif types.get(name) is int:
            with suppress(ValueError):
                values[name] = int(text)
    return values


def _record_until(recorder: Recorder, deadline: float, should_stop: Callable[[], bool]) -> None:
    """Record until the deadline, a request to stop or a failed write, and print each new hint."""
    printed_hints: set[str] = set()
    next_hint_time = clock()
    while recorder.recording and not should_stop():
        remaining = deadline - clock()
        if remaining <= 0:
            return
        recorder.accept(recorder.read(min(remaining, _LONGEST_WAIT_SECONDS)))
        if clock() > next_hint_time:
            next_hint_time = clock() + _HINT_SECONDS
            hint = recorder.status().hint
            if hint and hint not in printed_hints and len(printed_hints) < _MOST_HINTS:
                printed_hints.add(hint)
                _print(hint)


def _report_take(status: Status) -> None:
    if status.take_error:
        raise VersorError(f"{status.take_error}. It keeps its first {status.take_packets:,} packets")
    counts = f"{status.samples:,} samples, {status.rejected:,} rejected, {status.lost:,} lost"
    _print(f"Wrote {status.take_packets:,} packets to {status.take_path}: {counts}")


def add_send(commands: Commands) -> None:
    about = "Play a file as a tracker would. The file name 'demo' stands for a built-in crane move."
    parser = commands.add_parser("send", help="play a file as a tracker", description=about)
    add_file_arguments(parser)
    sendable = [name for name, protocol in PROTOCOLS.items() if protocol.encoder_type]
    parser.add_argument("--protocol", type=str.lower, choices=sendable, required=True)
    parser.add_argument("--port", type=int, help="(default: the protocol's usual one)")
    parser.add_argument("--host", default=LOOPBACK, help="where to send (default: this computer)")
    parser.add_argument("--fps", type=_parse_positive, help="resample to this many poses a second")
    parser.add_argument("--loop", action="store_true", help="start again at the end")
    parser.add_argument("--seconds", type=_parse_positive, default=math.inf, help="stop after this long")
    parser.set_defaults(run=_send)


def _send(options: argparse.Namespace) -> None:
    # This comes first, since looking up a name goes online too.
    if not is_loopback(options.host):
        _check_online_access("--host")
    protocol = PROTOCOLS[options.protocol]
    port = options.port
    if port is None:
        port = protocol.port or 0
    sender.check_port_and_rate(port, options.fps or sender.DEFAULT_RATE)
    track = _track_to_send(options)
    try:
        host = socket.gethostbyname(options.host)
    except (OSError, UnicodeError):
        raise VersorError(f"Cannot find the host {options.host!r}") from None
    samples = sender.samples_of(track, options.fps, loop=options.loop)
    samples = itertools.takewhile(lambda sample: (sample.time or 0.0) < options.seconds, samples)
    with _catching_stop_signals() as should_stop:
        _print(f"{protocol.label}: sending to {host}:{port}")
        count = sender.play(samples, protocol, host, port, should_stop)
    _print(f"Sent {count:,} poses")


def _track_to_send(options: argparse.Namespace) -> Track:
    if options.file == _DEMO and not _DEMO.is_file():
        return sender.demo_move()
    track = read_file(options).track
    if not track.timed:
        track = at_usual_rate(track)
        _print(f"Note: {USUAL_RATE_NOTE}")
    return track
