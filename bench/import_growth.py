"""How the time and memory of `compsim import` grow with its input. The argument is the compsim binary."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

SIZES = [2_000_000, 20_000_000]


def numbered(size, piece):
    """Pieces 1, 2 and so on, until they have `size` characters together."""
    number = 0
    while size > 0:
        number += 1
        text = piece(number)
        size -= len(text)
        yield text


def own(root, name, content):
    return f'<{root} xmlns="urn:compsim" format="1" name="{name}">\n{content}\n</{root}>\n'


def schema(content):
    return f'<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">\n{content}</xs:schema>'


def atomic(name):
    parameters = "".join(f'<parameter name="p{k}" type="int(0..9)" default="{k}"/>\n' for k in range(8))
    ports = '<input name="a" type="int" optional="true"/><output name="b" type="int" optional="true"/>'
    model = """<variable name="n" type="int"/><timeAdvance expr="1"/>
        <outputFunction><code>emit b(n);</code></outputFunction>
        <internalTransition><code>n += p1;</code></internalTransition>"""
    yield f"{name}.xml", own("component", name, f'{parameters}{ports}<model href="{name}.pdevs.xml"/>')
    yield f"{name}.pdevs.xml", own("pdevs", name, model)


def many_components(size):
    for number in range(size // sum(len(text) for _, text in atomic("C00000"))):
        yield from atomic(f"C{number:05}")


def wide_interface(size):
    def member(i):
        return f'<parameter name="p{i}" type="int" default="{i}"/><input name="a{i}" type="int"/>\n'

    yield "I.xml", own("interface", "I", "".join(numbered(size, member)))


def long_composite(size):
    def stage(i):
        coupling = f'<coupling><from part="p{i - 1}" port="b"/><to part="p{i}" port="a"/></coupling>'
        return f'<part name="p{i}" type="Leaf" href="Leaf.xml"/>{coupling}\n'

    yield from atomic("Leaf")
    yield "Top.xml", own("component", "Top", '<part name="p0" type="Leaf"/>' + "".join(numbered(size, stage)))


def xsd_chain(size):
    def link(i):
        fields = f'<xs:element name="a" type="T{i - 1}" minOccurs="0"/><xs:element name="b" type="xs:int"/>'
        return f'<xs:complexType name="T{i}"><xs:sequence>{fields}</xs:sequence></xs:complexType>\n'

    yield "s.xsd", schema('<xs:complexType name="T0"/>' + "".join(numbered(size, link)))


def wide_xsd(size):
    fields = "".join(numbered(size, lambda i: f'<xs:element name="e{i}" type="xs:int"/>\n'))
    yield "s.xsd", schema(f'<xs:complexType name="T"><xs:sequence>{fields}</xs:sequence></xs:complexType>')


def scxml(size):
    def state(i):
        entry = '<onentry><assign location="n" expr="n + 1"/></onentry>'
        return f'<state id="s{i}">{entry}<transition event="e{i % 50}" cond="n > 0" target="s{i + 1}"/></state>\n'

    states = list(numbered(size, state))
    content = f'<datamodel><data id="n" expr="0"/></datamodel>{"".join(states)}<final id="s{len(states) + 1}"/>'
    yield "c.scxml", f'<scxml xmlns="http://www.w3.org/2005/07/scxml" version="1.0">{content}</scxml>'


def measure(binary, documents):
    """Seconds of user CPU time, and the peak memory in MB."""
    with tempfile.TemporaryDirectory() as folder:
        for name, text in documents:
            Path(folder, name).write_text(text)
        command = [binary, "import", folder, "-o", Path(folder, "out")]
        with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as child:
            messages = child.stderr.read()
            _, status, usage = os.wait4(child.pid, 0)
        if status != 0:
            sys.exit(messages or f"compsim ended with the wait status {status}")
        return usage.ru_utime, usage.ru_maxrss / 1024


if len(sys.argv) != 2:
    sys.exit("usage: python3 bench/import_growth.py target/release/compsim")
for shape in [many_components, wide_interface, long_composite, xsd_chain, wide_xsd, scxml]:
    (time, memory), (more_time, more_memory) = (measure(sys.argv[1], shape(size)) for size in SIZES)
    times = f"{time:.1f} s | {more_time:.1f} s | {more_time / time:.1f}×"
    memories = f"{memory:.0f} MB | {more_memory:.0f} MB | {more_memory / memory:.1f}×"
    print(f"| {shape.__name__} | {times} | {memories} |", flush=True)
