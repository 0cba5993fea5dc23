"""A bundle's C driver, loaded into Python, with its registers on Verilog in Icarus."""

import ctypes
import json
import re
import subprocess
from contextlib import contextmanager

STRICT = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Wconversion", "-Wshadow", "-Werror"]

_SHIM = """
#include "ip.h"
uint32_t (*bus_access)(unsigned writing, unsigned offset, uint32_t value);
ip_device device;
uint32_t ip_read(const ip_device *d, unsigned at) { (void)d; return bus_access(0, at, 0); }
void ip_write(const ip_device *d, unsigned at, uint32_t word) { (void)d; bus_access(1, at, word); }
"""

# A Wishbone master that takes its accesses from standard input.
_MASTER = """
module master;
  reg clk = 0, rst = 1, strobe = 0, writing = 0;
  reg [31:0] offset = 0, word = 0;
  wire [31:0] reply;
  wire ack, irq;
  ip ip (.clk(clk), .rst(rst), .wb_cyc(strobe), .wb_stb(strobe), .wb_we(writing), .wb_sel(4'hf),
         .wb_adr(offset[7:2]), .wb_dat_w(word), .wb_dat_r(reply), .wb_ack(ack), .irq(irq));
  task tick; begin #1 clk = 1; #1 clk = 0; end endtask
  initial begin
    tick; rst = 0;
    while ($fscanf(32'h8000_0000, "%d %d %d", writing, offset, word) == 3) begin
      strobe = 1;
      tick; while (!ack) tick;
      tick; strobe = 0;
      $display("%0d %0d", reply, irq); $fflush;
    end
    $finish;
  end
endmodule
"""

_ACCESS = ctypes.CFUNCTYPE(ctypes.c_uint32, ctypes.c_uint, ctypes.c_uint, ctypes.c_uint32)


class _Public(ctypes.Structure):
    _fields_ = (
        ("base", ctypes.c_void_p),
        ("timeout", ctypes.c_uint32),
        ("beats", ctypes.c_size_t),
        ("cycles", ctypes.c_uint32),
    )


def _beat_type(header, side):
    members = re.search(rf"struct {{([^{{]*)}} ip_{side}_beat;", header)[1]
    fields = []
    for bits, name, extents in re.findall(r"^ +uint(\d+)_t (\w+)(\S*);", members, re.MULTILINE):
        kind = getattr(ctypes, f"c_uint{bits}")
        for extent in reversed(re.findall(r"\d+", extents)):
            kind *= int(extent)
        fields.append((name, kind))
    return type(side, (ctypes.Structure,), {"_fields_": fields})


class Driver:
    """`access` stands between the driver and the bus, so that a test may replace it."""

    def __init__(self, folder, simulation):
        self.simulation, self.irq, self.access = simulation, False, self.on_the_bus
        self.c = ctypes.CDLL(str(folder / "ip.so"))
        self._callback = _ACCESS(lambda *what: self.access(*what))
        ctypes.c_void_p.in_dll(self.c, "bus_access").value = ctypes.cast(
            self._callback, ctypes.c_void_p
        ).value
        self.device = _Public.in_dll(self.c, "device")
        self.sheet, header = (
            json.loads((folder / "ip.json").read_text()),
            (folder / "ip.h").read_text(),
        )
        self.in_beat, self.out_beat = _beat_type(header, "in"), _beat_type(header, "out")

    def on_the_bus(self, writing, offset, value):
        print(writing, offset, value, file=self.simulation.stdin, flush=True)
        reply, self.irq = map(int, self.simulation.stdout.readline().split())
        return reply

    def call(self, name, *arguments):
        sized = (ctypes.c_size_t(a) if isinstance(a, int) else a for a in arguments)
        return getattr(self.c, f"ip_{name}")(ctypes.byref(self.device), *sized)

    def problem(self, packet):
        """Beats as an array of structs, filled as the datasheet lays the fields out."""
        structs = (self.in_beat * len(packet))()
        for beat, struct in zip(packet, structs, strict=True):
            for field in self.sheet["input"]["fields"]:
                width, bits = field["width"], beat >> field["offset"]
                items = [bits >> width * k & 2**width - 1 for k in range(field["count"] or 1)]
                member = getattr(self.in_beat, field["name"])
                data = b"".join(n.to_bytes(member.size // len(items), "little") for n in items)
                ctypes.memmove(ctypes.addressof(struct) + member.offset, data, member.size)
        return structs

    def beats(self, structs):
        """The reverse, for an answer."""
        beats = [0] * self.device.beats
        for place, struct in enumerate(structs[: len(beats)]):
            for field in self.sheet["output"]["fields"]:
                member, count = getattr(self.out_beat, field["name"]), field["count"] or 1
                size = member.size // count
                for k in range(count):
                    item = int.from_bytes(
                        bytes(struct)[member.offset + k * size :][:size], "little"
                    )
                    beats[place] |= item << field["offset"] + k * field["width"]
        return beats

    def solve(self, packet, capacity):
        answer = (self.out_beat * capacity)()
        status = self.call("solve", self.problem(packet), len(packet), answer, capacity)
        return status, self.beats(answer)


@contextmanager
def driving(folder):
    """For a bundle named `ip` with the bus `wishbone`."""
    (folder / "shim.c").write_text(_SHIM)
    (folder / "master.v").write_text(_MASTER)
    library = ["-O2", "-shared", "-fPIC", "-DIP_OWN_ACCESS", "-o", "ip.so"]
    subprocess.check_call(["gcc", *STRICT, *library, "ip.c", "shim.c"], cwd=folder)
    subprocess.check_call(["iverilog", "master.v", "ip.v"], cwd=folder)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(["vvp", "-n", "a.out"], cwd=folder, **pipes) as simulation:
        driver = Driver(folder, simulation)
        assert driver.call("init", None) == 0
        yield driver
