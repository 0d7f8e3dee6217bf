"""Reads an OpenDSS circuit, with its own fault rates and electrical data, through dss-python."""

from contextlib import chdir
from pathlib import Path

from planner.model.problems import OperationError
from storage.networks.draft import Draft
from storage.networks.importer import Importer, with_suffix
from storage.networks.importers.opendss.circuit import CircuitReader
from storage.networks.importers.opendss.properties import BadProperty
from storage.networks.importers.opendss.script import defining_commands
from storage.tables.options import ReadOptions
from storage.tables.text import refusal

_WHOLE_MATRIX = 1  # among the engine's build options


def read_opendss(path: Path, options: ReadOptions) -> Draft:
    try:
        from dss import DSS, DSSException
    except ImportError:
        raise OperationError(
            'Reading OpenDSS needs dss-python. Install gridrisk with its extra: ".[opendss]".'
        ) from None
    with chdir(Path.cwd()):  # a new engine moves the process to where the library was loaded
        engine = DSS.NewContext()
    draft = Draft()
    engine.AllowDOScmd = engine.AllowEditor = engine.AllowForms = engine.AllowChangeDir = False
    folder = None
    place = str(path)
    try:
        for command in defining_commands(path, options, draft):
            place = f"{command.file}, line {command.line}"
            if folder != command.file.parent or command.text.lower() == "clear":
                folder = command.file.parent
                engine.DataPath = str(folder.absolute())
            engine.Text.Command = command.text
        place = str(path)
        engine.Text.Command = "makebuslist"
        try:  # the engine works out the lines' impedances only now
            engine.ActiveCircuit.Solution.BuildYMatrix(_WHOLE_MATRIX, False)
        except DSSException as failure:
            said = " ".join(str(failure).split())
            draft.left_out[f"impedances that OpenDSS cannot work out. It says: {said}"] += 1
        CircuitReader(engine.ActiveCircuit, draft).read()
    except DSSException as failure:
        raise refusal(place, f"OpenDSS says: {' '.join(str(failure).split())}") from None
    except BadProperty as failure:
        raise refusal(path, str(failure)) from None
    return draft


IMPORTER = Importer(takes="OpenDSS's .dss", recognises=with_suffix(".dss"), read=read_opendss)
