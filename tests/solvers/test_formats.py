import gzip
import warnings
from xml.etree import ElementTree

import networkx as nx
import numpy as np
import pytest

import solvers

HEADING = "i,j,k,cost,amplitude,lower_bound,upper_bound\n"
LINKS = "SOURCE,lake,0,0,1,10,10\nlake,town,0,-3,0.8,0,6\ntown,SINK,0,0,1,0,100\nlake,SINK,0,0.5,1,0,100\n"
TABLE = HEADING + LINKS


def arc(supply=1.0, cost=1.0, lower=0.0, upper=5.0):
    return solvers.Network([supply, -supply], [0], [1], [cost], [lower], [upper])


def test_graphml_gives_each_key_its_own_id_and_numbers_that_java_reads(tmp_path):
    name = 'attr.name="edge_label" attr.type key="lower">-inf<'
    solvers.write_network(arc(lower=-np.inf), tmp_path / "a.graphml", nodes=["a", name], arcs=[name])
    root = ElementTree.parse(tmp_path / "a.graphml").getroot()
    keys = {key.get("id"): key.get("for") for key in root.findall("{*}key")}
    assert len(keys) == len(root.findall("{*}key"))
    for owner in ("graph", "node", "edge"):
        assert {keys[data.get("key")] for data in root.findall(f".//{{*}}{owner}/{{*}}data")} == {owner}
    assert root.find(".//{*}data[@key='lower']").text == "-Infinity"
    graph = nx.read_graphml(tmp_path / "a.graphml")
    assert (graph.nodes["1"]["label"], graph["0"]["1"]["label"], graph["0"]["1"]["lower"]) == (name, name, -np.inf)


@pytest.mark.parametrize(
    ("net", "said"),
    [
        (arc(upper=2**31 - 1, cost=-(2**31)), ""),
        (arc(upper=np.inf), ""),
        (arc(upper=2**31), "some numbers pass 32 bits, at 2147483648"),
        (arc(cost=-(2**31) - 1), "32 bits"),
        (arc(supply=2**30, upper=np.inf), "the bound that stands for no limit passes 32 bits"),
        (arc(supply=0.5), "decimals, such as 0.5"),
        (arc(lower=0.25, upper=1e12), "decimals, such as 0.25, and some numbers pass 32 bits"),
    ],
)
def test_dimacs_warns_once_of_numbers_that_others_misread(tmp_path, net, said):
    with warnings.catch_warnings(record=True, action="always") as caught:
        for name in ("a.min", "a.mps", "a.graphml"):
            solvers.write_network(net, tmp_path / name)
    found = [(one.category, one.filename, said in str(one.message)) for one in caught]
    assert found == [(UserWarning, __file__, True)] * bool(said)


@pytest.mark.parametrize(
    ("text", "line", "cause", "cure"),
    [
        ("date,flow\n2020-01-01,3\n", 1, "another kind of table", "give the file of links"),
        ("i,j,k,flow\na,b,0,3\n", 1, "lacks the columns 'cost', 'amplitude'", "give the file of links"),
        (TABLE.replace("k,", "", 1), 1, "lacks the column 'k'", "0 for k"),
        (TABLE.replace("upper_bound", "ub"), 1, "'upper_bound', and has 'ub'", "rename"),
        ("from,to,piece,price,gain,lb,ub\n" + LINKS, 1, "has 'from', 'to'", "rename"),
        (TABLE.replace("k,", "k,cost,", 1), 1, "'cost' more than once", "remove or rename"),
        (TABLE + TABLE, 6, "the heading again", "delete this line"),
        (HEADING, None, "a heading but no links", "add a line"),
        ("My links\n" + LINKS, 1, "'My links' is not a link", "put the heading"),
        ("My links,,,,,,\n" + LINKS, 1, "'My links' is not a link", "put the heading"),
        (TABLE + "# dry year\n", 6, "comments", "delete this line"),
        (TABLE.replace(",", " "), 1, "parted by spaces", "by commas"),
        (TABLE + "a;b;0;1;1;0;1\n", 6, "parted by semicolons", "by commas"),
        ("".join(f'"{line}"\n' for line in TABLE.split()), 1, "whole line is in quotation marks", "remove them"),
        ("".join(f"7,{line}\n" for line in LINKS.split()), 1, "has 8", "remove the columns before i"),
        (TABLE.replace("0.8", "0,8"), 3, "a comma may have split one", "decimal point"),
        (TABLE[:-7], 5, "has 5", "cut short"),
        (TABLE.replace("0,6", "0,"), 3, "upper bound is empty", "inf for no limit"),
        (TABLE.replace(",100", ',"1,000"'), 4, "decimals or thousands", "no commas (see also line 5)"),
        (TABLE.replace("0.8", "80%"), 3, "amplitude '80%'", "write it as 0.8"),
        (TABLE.replace("-3", "\N{MINUS SIGN}3"), 3, "not a number", "plain hyphen"),
        (TABLE.replace("0.8", "#REF!"), 3, "spreadsheet's formula or error", "correct that cell"),
        (TABLE.replace("0.8", "0"), 3, "amplitude is 0", "an upper bound of 0"),
        (TABLE.replace("lake,town", ",town"), 3, "i is empty", "name both ends"),
        ("c one\np min 2 1\na 1 2 0 1 1\n", 2, "a DIMACS file", ".min"),
        ("\n<!DOCTYPE html>\n<html>", 2, "a web page", "raw file"),
        ("version https://git-lfs.github.com/spec/v1\nsize 3\n", 1, "Git LFS", "git lfs pull"),
        ('[{"i": "lake"}]', 1, "JSON", "as CSV"),
        ("set N :=\nlake\ntown;\n", 1, "Pyomo", "as CSV"),
        (gzip.compress(TABLE.encode(), mtime=0), None, "gzip", "unpack"),
        (b"PK\x03\x04\0", None, "a workbook", "as CSV"),
        (TABLE.encode("utf-16-le"), 1, "UTF-16", "as UTF-8"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_refused_table_names_the_file_the_line_the_cause_and_the_cure(tmp_path, text, line, cause, cure):
    path = tmp_path / "links.csv"
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    with pytest.raises(solvers.FormatError) as caught:
        solvers.read_network(path)
    assert str(caught.value).startswith(f"{path}, line {line}: " if line else f"{path}: ")
    assert cause in caught.value.message
    assert cure in caught.value.message
