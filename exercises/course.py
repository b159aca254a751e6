"""Release, check and grade the exercise sheets with nbgrader.

    python exercises/course.py release [SHEET ...] [--to DIR [--students FILE]]
    python exercises/course.py check [SHEET ...] [--students FILE]
    python exercises/course.py grade DIR [--csv FILE] [--students FILE] [--keep DIR]

nbgrader works in a temporary course each time, so no gradebook can fall out of step with the
sheets in source/, and no submission is ever changed.
"""

import argparse
import copy
import csv
import functools
import hashlib
import json
import logging
import os
import re
import sys
import sysconfig
import tempfile
import unicodedata
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, fields
from pathlib import Path
from typing import Any

try:
    import nbformat
    from nbformat import NotebookNode
    from nbgrader.api import Gradebook
    from nbgrader.converters import Autograde, GenerateAssignment, NbGraderException
    from nbgrader.coursedir import CourseDirectory
    from traitlets.config.loader import PyFileConfigLoader
except ImportError:
    sys.exit('This needs nbgrader. Install it with: python -m pip install "nbgrader>=0.9.6"')

HERE = Path(__file__).resolve().parent
SEED = re.compile(r"(?m)^SEED *= *(\d+) *(#.*)?$")
PERSONAL = "# drawn for "


class Problem(Exception):
    """Something for the instructor to put right, said in a sentence."""


@dataclass
class Grade:
    """One row of the CSV file. `points` is None for a notebook that could not be graded."""

    student: str
    sheet: str = ""
    points: float | None = None
    out_of: float | None = None
    to_mark: float | None = None
    failed: str = ""
    file: str = ""
    note: str = ""


# Reading files


def read_text(path: Path) -> str:
    """UTF-8, or the UTF-16 that some Windows programs write."""
    data = path.read_bytes()
    try:
        text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
        if "\0" not in text:
            return text
    except UnicodeError:
        pass
    raise Problem(f"{path.name} is not UTF-8 text. Save it again with the UTF-8 encoding.")


def read_notebook(path: Path) -> NotebookNode:
    """A notebook's cells and metadata, without outputs."""
    try:
        stored = json.loads(read_text(path))
        notebook = nbformat.v4.new_notebook(metadata=nbformat.from_dict(stored.get("metadata", {})))
        for number, old in enumerate(stored["cells"]):
            new = getattr(nbformat.v4, f"new_{old['cell_type']}_cell")("".join(old["source"]))
            new.source = new.source.replace("\r\n", "\n")
            new.metadata = nbformat.from_dict(old.get("metadata", {}))
            new.id = old.get("id", f"cell-{number}")
            label(new)  # damaged metadata shows here
            notebook.cells.append(new)
    except (ValueError, KeyError, TypeError, AttributeError, nbformat.ValidationError):
        raise Problem(
            f"{path.name} is not a whole Jupyter notebook. Save it again from Jupyter, as .ipynb."
        ) from None
    return notebook


def read_students(path: Path | None) -> list[str]:
    """One name a line. Each becomes the name of a folder."""
    if path is None:
        return []
    students: dict[str, str] = {}
    for number, line in enumerate(read_text(path).splitlines(), 1):
        name = unicodedata.normalize("NFC", line).replace("\xa0", " ").strip().strip('"')
        if not name:
            continue
        if not re.fullmatch(r"\w([\w .@'’+-]*\w)?", name):
            raise Problem(
                f"{path.name}, line {number}: {name!r} cannot be a student's name. Give one name "
                "a line, in one column, made of letters, digits, spaces and . _ - + @ '"
            )
        if plain(name) in students:
            raise Problem(f"{path.name}, line {number}: {name} is listed twice. Keep one.")
        students[plain(name)] = name
    if not students:
        raise Problem(f"{path.name} names no student. Give one name a line.")
    return list(students.values())


def plain(name: str) -> str:
    """A name without the differences that file systems and typists bring."""
    return re.sub(r"[\s_]+", " ", unicodedata.normalize("NFC", name)).strip().casefold()


def read_sheets(wanted: list[str]) -> dict[str, NotebookNode]:
    """The sheets in source/ whose names start with any of `wanted`, or all of them."""
    paths = [p for p in sorted(HERE.glob("source/*/*.ipynb")) if p.stem == p.parent.name]
    if not paths:
        raise Problem(f"there is no sheet NAME/NAME.ipynb in {HERE / 'source'}.")
    for start in wanted:
        if not any(path.stem.startswith(start) for path in paths):
            names = ", ".join(path.stem for path in paths)
            raise Problem(f"no sheet starts with {start!r}. Choose from {names}.")
    return {p.stem: read_notebook(p) for p in paths if p.stem.startswith(tuple(wanted or [""]))}


def write_notebook(notebook: NotebookNode, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes((nbformat.writes(notebook) + "\n").encode())


# Sheets


def label(cell: NotebookNode) -> str:
    """The name by which nbgrader knows a cell, if it does."""
    return str(cell.metadata.get("nbgrader", {}).get("grade_id", ""))


def is_answer(cell: NotebookNode) -> bool:
    return bool(cell.metadata.get("nbgrader", {}).get("solution"))


def parameters(notebook: NotebookNode) -> str:
    return next((cell.source for cell in notebook.cells if label(cell) == "parameters"), "")


def with_own_seed(name: str, source: NotebookNode, student: str | None) -> NotebookNode:
    """The sheet with a seed that follows from the student's name and the sheet's own seed."""
    if student is None:
        return source
    if not (found := SEED.search(parameters(source))):
        raise Problem(f"{name} needs a line such as SEED = 1 in the cell with the ID 'parameters'.")
    digest = hashlib.sha256(f"{found[1]} {plain(student)}".encode()).hexdigest()
    source = copy.deepcopy(source)
    cell = next(cell for cell in source.cells if label(cell) == "parameters")
    cell.source = SEED.sub(f"SEED = {int(digest[:7], 16)}  {PERSONAL}{student}", cell.source)
    return source


def fingerprint(notebook: NotebookNode) -> str:
    texts = [cell.source for cell in notebook.cells if cell.source.strip()]
    return hashlib.sha256(json.dumps(texts).encode()).hexdigest()[:16]


def untouched(path: Path) -> bool:
    """Whether a released sheet still says what it said when it was released."""
    try:
        notebook = read_notebook(path)
    except Problem:
        return False
    return notebook.metadata.get("released_as") == fingerprint(notebook)


def filled_in(sheet: NotebookNode, submitted: NotebookNode) -> NotebookNode:
    """The sheet as released, with the student's answers and with any cells that they added.

    So a changed, moved or deleted check or parameter cell has no effect. A pasted copy of an
    answer cell counts as an added cell.
    """
    result = copy.deepcopy(sheet)
    ours = {label(cell): cell for cell in result.cells if label(cell)}
    unlabelled = {cell.source for cell in sheet.cells if not label(cell)}
    added: dict[str, list[NotebookNode]] = {"": []}
    last = ""
    for number, cell in enumerate(submitted.cells):
        name = label(cell)
        if name in ours and name not in added:
            last, added[name] = name, []
            if is_answer(ours[name]):
                ours[name].source = cell.source
        elif (name not in ours or is_answer(ours[name])) and cell.source not in unlabelled:
            added[last].append(NotebookNode(cell, metadata=NotebookNode(), id=f"added-{number}"))
    cells = added[""]
    for cell in result.cells:
        cells += [cell, *(added.get(label(cell), []) if label(cell) else [])]
    result.cells = cells
    return result


# nbgrader


@functools.cache
def empty_gradebook() -> bytes:
    """Making a gradebook takes nbgrader a second, so each course starts from a copy of one."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        path = Path(folder, "gradebook.db")
        Gradebook(f"sqlite:///{path}").close()
        return path.read_bytes()


class Course:
    """An nbgrader course of one sheet, in a temporary folder."""

    def __init__(self, root: Path, name: str, source: NotebookNode) -> None:
        self.root, self.name = root, name
        self.config = PyFileConfigLoader("nbgrader_config.py", str(HERE)).load_config()
        course_id = self.config.CourseDirectory.get("course_id", "ldi-teach")
        self.config.pop("CourseDirectory")  # whatever folders it names, this course has its own
        if os.name == "posix" and len(bytes(root)) < 90:  # a socket's path has to be short
            self.config.KernelManager.update(transport="ipc", ip=str(root / "kernel"))  # no ports
        self.directory = CourseDirectory(root=str(root), course_id=course_id, assignment_id="sheet")
        write_notebook(source, root / "source/sheet/sheet.ipynb")
        (root / "gradebook.db").write_bytes(empty_gradebook())
        self._convert(GenerateAssignment)
        self.released = read_notebook(root / "release/sheet/sheet.ipynb")

    def autograde(self, submitted: NotebookNode, student: str) -> tuple[Grade, NotebookNode]:
        """Run a submission. Returns its grade, and the notebook with its new outputs."""
        notebook = filled_in(self.released, submitted)
        write_notebook(notebook, self.root / "submitted/student/sheet/sheet.ipynb")
        self._convert(Autograde)
        with Gradebook(self.directory.db_url, self.directory.course_id) as gradebook:
            marks = gradebook.find_submission_notebook("sheet", "sheet", "student").grades
            scores = {mark.name: (mark.auto_score, mark.max_score) for mark in marks}
        graded = [cell for cell in notebook.cells if label(cell) in scores]
        checks = {
            label(cell): scores[label(cell)]
            for cell in graded
            if cell.cell_type == "code" and not is_answer(cell)
        }
        grade = Grade(
            student,
            self.name,
            points=sum(score for score, _ in checks.values()),
            out_of=sum(most for _, most in checks.values()),
            to_mark=sum(most for score, most in scores.values() if score is None),
            failed=" ".join(name for name, (score, most) in checks.items() if score < most),
        )
        return grade, nbformat.read(self.root / "autograded/student/sheet/sheet.ipynb", 4)

    def _convert(self, converter: Any) -> None:
        errors: list[str] = []
        log, handler = logging.Logger("nbgrader"), logging.Handler(logging.ERROR)
        handler.emit = lambda record: errors.append(record.getMessage())
        log.addHandler(handler)
        try:
            with warnings.catch_warnings(action="ignore"):
                converter(coursedir=self.directory, config=self.config, log=log).start()
        except NbGraderException as error:
            causes = [text.strip().splitlines()[-1] for text in errors if "Traceback" in text]
            cause = causes[0] if causes else str(error)
            raise Problem(f"nbgrader could not process {self.name}: {cause}") from None


@contextmanager
def course(name: str, source: NotebookNode, student: str | None) -> Iterator[Course]:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as root:
        yield Course(Path(root).resolve(), name, with_own_seed(name, source, student))


# Commands


def release(sheets: list[str], to: Path | None, students: Path | None) -> bool:
    """Write the sheets without their solutions. One that someone has worked in is kept."""
    if students and not to:
        raise Problem("--students needs a folder for their sheets. Add, say, --to handout.")
    folder, written, kept = to or HERE / "release", 0, []
    names = read_students(students)
    for name, source in read_sheets(sheets).items():
        for student in names or [None]:
            path = folder / (student or "") / name / f"{name}.ipynb"
            if (path.exists() or path.is_symlink()) and not untouched(path):
                kept.append(path)
                continue
            with course(name, source, student) as one:
                one.released.metadata.released_as = fingerprint(one.released)
                write_notebook(one.released, path)
            written += 1
    print(f"Sheets released to {folder}: {written}.")
    for path in kept:
        print(f"Kept {path}: someone has worked in it. Move or delete it, and release again.")
    return not kept


def check(sheets: list[str], students: Path | None) -> bool:
    """Grade the worked solutions, which must run without an error and earn every point."""
    sound, names = True, read_students(students)
    for name, source in read_sheets(sheets).items():
        for student in names or [None]:
            with course(name, source, student) as one:
                grade, executed = one.autograde(source, student or "solutions")
            report(grade)
            sound &= grade.points == grade.out_of
            for cell in executed.cells:
                for output in cell.get("outputs", []):
                    if output.output_type == "error":
                        print(f"  cell {label(cell)}: {output.evalue or output.ename}")
                        sound = False
    return sound


def grade(folder: Path, csv_file: Path, students: Path | None, keep: Path | None) -> bool:
    """Grade every notebook under `folder`, and write one row for each."""
    if not folder.is_dir():
        raise Problem(f"there is no folder {folder}. Unpack the submissions into one first.")
    for path in (csv_file, keep):
        if path and path.exists():
            raise Problem(f"{path} already exists. Move it, or choose another name.")
    sources, names = read_sheets([]), read_students(students)
    files = [path.relative_to(folder) for path in sorted(folder.rglob("*")) if path.is_file()]
    files = [f for f in files if not any(part.startswith((".", "__MACOSX")) for part in f.parts)]
    files = [f for f in files if re.search(r"\.ipynb(\.json|\.txt)?$", f.name, re.IGNORECASE)]
    if not files:
        raise Problem(f"there is no .ipynb file under {folder}. Unpack any archives first.")
    print("Grading runs the students' code, with your rights.", flush=True)
    grades: list[Grade] = []
    # With the byte-order mark, a spreadsheet shows accents rightly.
    with csv_file.open("x", newline="", encoding="utf-8-sig") as stream:
        table = csv.writer(stream)
        table.writerow(field.name for field in fields(Grade))

        def record(row: Grade) -> None:
            grades.append(row)
            table.writerow(map(csv_cell, asdict(row).values()))
            stream.flush()
            report(row)

        for file in files:
            row = grade_file(folder, file, sources, names, keep)
            if row.sheet and any(same_work(row, other) for other in grades):
                row.note = f"This student has an earlier row for this sheet. {row.note}".strip()
            record(row)
        for sheet in sorted({row.sheet for row in grades} - {""}):
            for student in names:
                missing = Grade(student, sheet, note="No notebook of this sheet was found.")
                if not any(same_work(missing, row) for row in grades):
                    record(missing)
    print(f"The grades are in {csv_file}.")
    return all(row.points is not None for row in grades if row.file)


def grade_file(
    folder: Path, file: Path, sources: dict[str, NotebookNode], names: list[str], keep: Path | None
) -> Grade:
    """A notebook that cannot be graded gets a note and no points, which is not a zero."""
    row = Grade(student_of(file, list(sources)))
    try:
        submitted = read_notebook(folder / file)
        row.sheet = sheet_of(submitted, file, sources)
        student = listed(row.student, names) if names else None
        if student is None and PERSONAL in parameters(submitted):
            raise Problem("This sheet has a personal seed. Grade it with --students.")
        with course(row.sheet, sources[row.sheet], student) as one:
            row, executed = one.autograde(submitted, student or row.student)
        if parameters(submitted).split() != parameters(one.released).split():
            row.note = "Its parameters differ from this student's sheet, and were put back."
        if keep:
            write_notebook(executed, keep / file)
    except (Problem, OSError) as problem:
        row.note = str(problem)
    row.file = file.as_posix()
    return row


def student_of(file: Path, sheets: list[str]) -> str:
    """The top folder's name or, for a loose file, its own name less that of any sheet."""
    if len(file.parts) > 1 and file.parts[0] not in sheets:
        return file.parts[0]
    stem = re.split(r"(?i)\.ipynb", file.name)[0]
    sheet = "|".join(map(re.escape, sorted(sheets, key=len, reverse=True)))
    return re.sub(f"(?i){sheet}", "", stem).strip(" _-.") or stem


def listed(student: str, names: list[str]) -> str:
    """The listed name that `student` is, or starts with, as in Ada Byron_1041_assignsubmission."""
    found = [name for name in names if f"{plain(student)} ".startswith(f"{plain(name)} ")]
    if not found:
        raise Problem(f"{student} is not in the list of students. Rename the folder or the file.")
    return max(found, key=len)


def sheet_of(submitted: NotebookNode, file: Path, sources: dict[str, NotebookNode]) -> str:
    """The sheet that shares most cells with a notebook. The path settles a tie."""
    labels = {label(cell) for cell in submitted.cells} - {""}

    def likeness(name: str) -> tuple[float, int]:
        own = {label(cell) for cell in sources[name].cells} - {""}
        return len(own & labels) / max(len(own | labels), 1), len(name) * (name in file.as_posix())

    best = max(sources, key=likeness)
    if likeness(best)[0] < 0.25:
        raise Problem("This is none of the sheets. Answers must be in the released sheet's cells.")
    if twins := [name for name in sources if name != best and likeness(name) == likeness(best)]:
        raise Problem(f"This could be {best} or {twins[0]}. Put the sheet's name in the file's.")
    return best


def same_work(a: Grade, b: Grade) -> bool:
    return (plain(a.student), a.sheet) == (plain(b.student), b.sheet)


def csv_cell(value: str | float | None) -> str:
    if not isinstance(value, str):
        return "" if value is None else f"{value:g}"
    return f"'{value}" if value.startswith(("=", "+", "-", "@")) else value  # not as a formula


def report(row: Grade) -> None:
    score = "not graded" if row.points is None else f"{row.points:g} of {row.out_of:g}"
    print(f"{row.student}, {row.sheet or row.file}: {score}. {row.note}".strip(), flush=True)


def main(argv: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def add(command: Any, summary: str) -> argparse.ArgumentParser:
        sub = commands.add_parser(command.__name__, help=summary, description=summary)
        sub.set_defaults(command=command)
        sub.add_argument(
            "--students", type=Path, metavar="FILE", help="one name a line; each gets its own seed"
        )
        if command is not grade:
            sub.add_argument("sheets", nargs="*", metavar="SHEET", help="such as 03; default: all")
        return sub

    sub = add(release, "write the sheets without their solutions")
    sub.add_argument("--to", type=Path, metavar="DIR", help="default: release, beside this file")
    add(check, "see that the worked solutions earn every point")
    sub = add(grade, "run the submitted notebooks, and so the students' code, and write the grades")
    sub.add_argument("folder", type=Path, metavar="DIR", help="holds STUDENT/ or STUDENT.ipynb")
    sub.add_argument(
        "--csv", dest="csv_file", type=Path, default=Path("grades.csv"), metavar="FILE",
        help="a new file; default: grades.csv",
    )  # fmt: skip
    sub.add_argument("--keep", type=Path, metavar="DIR", help="a new folder for the run notebooks")
    arguments = vars(parser.parse_args(argv))
    # This environment's kernel and commands come first, even when it has not been activated.
    os.environ["JUPYTER_PREFER_ENV_PATH"] = "1"
    os.environ["PATH"] = os.pathsep.join([sysconfig.get_path("scripts"), *os.get_exec_path()])
    try:
        return 0 if arguments.pop("command")(**arguments) else 1
    except Problem as problem:
        print(f"Stopped: {problem}", file=sys.stderr)
    except OSError as error:
        print(f"Stopped: {error.filename}: {error.strerror}. Check the path.", file=sys.stderr)
    return 1


if __name__ == "__main__":
    sys.exit(main())
