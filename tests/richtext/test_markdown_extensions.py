"""Markdown's extensions and template calls: only their words change."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gateway.model.codes import Role, Token, tokenize, untokenize
from gateway.model.parsed import parsed
from gateway.model.segments import TooLarge
from gateway.richtext import markdown
from gateway.richtext.markdown import FORMAT
from tests.richtext.cases import any_markdown, joined
from tests.richtext.test_contract import any_translation, chances
from tests.support.programs import npm_package

# The words to translate are those in «», and a segment's other text has no letters.
KEPT = [
    ":::warning\n«Keep out».\n:::\n",
    "«Before»\n:::tip «My title»\n«Body»\n:::\n«After»",
    "::::note[«A» *«b»*]{#x}\n::: details «More» :::\n- «a»\n:::\n::::",
    '::: {.callout title="x"}\n«a»\n:::\n:::tabs key=ab\n:::{figure} img/a.png\n::youtube[«Film»]{#v}',
    "> :::tip «T»\r\n> «a»\r\n> :::\r\n\r\n1. :::info\r\n   «b»\r\n   :::\r\n",
    "| «a» |\n|---|\n| «b» |\n:::\n",
    "!!! note\n    «First».\n\n\n    «Second».\n\n        code\n\n«After»",
    '???+ tip inline "«Title»"\n\n    - «a»\n\n    !!! Warning «Mind»\n        «b»\n\n=== "«Tab»"\n\t«c»\n!!! info inline end',
    "«Tea»[^1][^b] «here».\n\n[^1]: «Word»\n[^b]: «Two words»\n[^c]: «First».\n\n    «Second».\n",
    "«Tea»^[«A» *«short»* [«note»](/n)] «here», 2^[«one»](/o).",
    "«Term»\n: «First»\n: «Second»\n\n«Other»\n\n:   «Long»\n\n    «More»\n\n==«Marked»== «text»",
    "«It is» ~«gone»~ «and» ~~«over»~~, «H»~2~«O».",
    "«Let» $\\alpha_{i}$ «be» \\(x_1 * y_2\\), \\\\(z\\\\), $$a*b*c$$, $2x$ «or» \\[e = m\\].",
    "«So»\n$$\na\n+ b_1\n=\nc\n$$ (1)\n«and»\n\\[\nx\n\\]\n\n\\begin{align}\na &= b \\\\\n\\end{align}\n",
    "## «Hours» {#hours}\n\n«Text» [«a»](/b){target=_blank .c} «more»\n{: .note}\n\n![«Cat»](c){ width=50% }\n\n[TOC]",
    '«See» {{< ref "a_b.md" >}} «or» [«this»]({{< relref "a b.md#c" >}} "«Tip»"), ![«It»]({{ site.url }}/a.png).',
    "«Go» [«there»][r] «or» [«here»]({% link _a/b.md %}#top).\n\n[r]: {{ '/a' | relative_url }}\n",
    "{% if a < b %}\n«Hi» {{ user._name | upcase }}{# a note #}!\n{% else %}\n- «Bye»\n{% endif %}\n",
    "{%- if x -%}«Yes»{% else %}«No»{% endif %}",
    '{{< figure\n   src="a.png"\n   title="A *b*"\n>}}\n\n{{% note %}}\n«Mind»\n{{% /note %}}',
    "{% highlight ruby %}\ndef a\n\nend\n{% endhighlight %}\n«Text»",
    "| «Price» | «Note» |\n|---|---|\n{% for p in all %}\n| «Only» {{ p | money }} | «Cheap» {{ a \\| b }} |\n{% endfor %}\n",
    '<div title="{% t a %}">«Hi» {{< b >}} <a href="{{< ref "a" >}}">«there»</a></div>',
    '«Go» <a href="{{< ref "a" >}}">«there»</a> ![A {{ n | up }}](a.png)',
    "import Tabs from '@theme/Tabs';\nimport {\n  A_,\n} from './a'\n\nexport function B() {\n  a;\n\n  b;\n}\n\n«Text»",
    "<Chart\n  data={[{a: 1}]}\n/>\n\n«See» <Icon style={{a: 1}} /> «here» {/* not *this* */}",
    "«List»\n{items.map(item => (\n  <Item key={item.id} style={{a: 1}} />\n\n))}\n\n«Text»",
    "{items.map(item => (\n<Item key={item.id} />\n))}",
    '«Hello» {user.isAdmin ? "boss" : "guest"} «there», {ok && <b>yes</b>} «at» {format(day)}.',
    "> [!tip] «Some title»\n> «Useful text here».\n\n> [!my-faq]- «Why» *«so»*\r\n> «Because»\n\n> [!faq]+\n> «So»",
    "/// note | «Some title»\n«Block text».\n///\n\n//// tab\n    new: true\n\n«More»\n////\n/// html | div.wide\n///",
    "«See» [[Wiki page]], [[a_b#c|That]][[Other]] «and» ![[cat.png]] «here».",
    "- [[Page]]: «About it»",
    "«The text».\n*[HTML]: «Hyper text»\n*[W3C]: «Consortium»\n",
    '«Use» :abbr[«some» *«more»*]{title="x"} «and» :badge[«new»] «here».',
    "«As shown» [@smith2004], «and» [-@doe, p. 3; @roe] «too», [«in» [@a] «it»](/b).",
]
PROSE = [
    "It costs $5 and $10",
    "From US$5/US$10 to 5$ or 10$",
    "It is $5, or in CA$ more",
    "Price: $$ - $$$",
    "価格は$5です、または$",
    "Open 9~17 and 18~20, 月~金と土~日",
    "About ~5 to ~10 in ~/a",
    "import duties apply",
    "export controls are strict",
    "!!! Big news",
    "A set {a, b} of {name}",
    "{n, plural, one {file(x)} other {Vraiment ? Oui : non}}",
    "Pay {sum, number, ::currency/EUR} to {user.name} {or not?}",
    "/// is how a comment starts",
]
PIECES = [
    *["^[", "\n: ", "{a ? ", "\n> [!tip] ", "\n///", "[[", "]]", "[@a", ":a[", "\n*[A]: "],
    *[
        "\n",
        "\n",
        "\n\n",
        "\n    ",
        "\n:::",
        "tip ",
        "\n!!! note",
        ' "T"',
        "\n[^1]: ",
        "[^1]",
        "~",
        "~~",
        "$",
        "$$",
        "x",
        "5",
    ],
    *[
        "\\(",
        "\\)",
        "\\[",
        "\\]",
        "=",
        "{{",
        "}}",
        "{% ",
        " %}",
        "{{ a | b }}",
        "{#i}",
        "{",
        "}",
        "|",
        "\n-|-\n",
        "[a](",
        ")",
    ],
    *["\nimport a from 'b'", "<A b={", "/>", " ", "word ", "\n> ", "\n- ", "<div>", "![", "]", "\n[r]: ", "\r\n", "\t"],
]
extended = joined(st.sampled_from(PIECES) | st.sampled_from(KEPT), 14) | any_markdown


def shouted(text):
    return untokenize(Token(role, value.upper() if role is Role.TEXT else value) for role, value in tokenize(text))


@pytest.mark.parametrize("marked", KEPT, ids=lambda text: text[:30])
def test_only_words_change(marked):
    document = FORMAT.parse(re.sub("[«»]", "", marked))
    expected = re.sub("«(.*?)»", lambda match: match[1].upper(), marked)
    assert document.assemble([shouted(segment.text) for segment in document.segments]) == expected


@pytest.mark.parametrize("source", PROSE)
def test_prose_stays_prose(source):
    assert [segment.text for segment in FORMAT.parse(source).segments] == [source]


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        (":::tip Title\nKeep out.\n:::", [("Title", "title"), ("Keep out.", "paragraph")]),
        ("[^1]: Word\n[^2]: More", [("Word", "footnote"), ("More", "footnote")]),
        ("> [!tip] Title\n> Body", [("Title", "title"), ("Body", "quotation")]),
        ("By [@jo] and [[1]](/a)\n\n[@jo]: /jo", [("By <a1>@jo</a1> and <a2>[1]</a2>", "paragraph")]),
        ("## Hours {#hours}", [("Hours", "heading 2")]),
        ("$x$ is ~gone~, {{ name }}", [("<keep1/> is <s2>gone</s2>, <keep3/>", "paragraph")]),
        ('{% if x %}See [it]({{< ref "a.md" >}}){% endif %}', [("See <a1>it</a1>", "paragraph")]),
    ],
)
def test_what_translators_get(source, expected):
    assert [(segment.text, segment.where) for segment in FORMAT.parse(source).segments] == expected


@pytest.mark.parametrize(
    ("source", "translation", "expected"),
    [
        ("It costs $5 and $10", "Es kostet 5 $ und $10", "Es kostet 5 $ und $10"),
        ("A", "$x$ {{ a }} {% b %} {#c} {.d}", "&#36;x$ &#123;{ a }} &#123;% b %} &#123;#c} &#123;.d}"),
        ("A", "!!! note\nimport a from 'b'", "&#33;!! note\n&#105;mport a from 'b'"),
        ("A", "{a ? b : c} {n}\n/// note", "&#123;a ? b : c} {n}\n&#47;// note"),
        ("A :b[c]{.d} e", "<keep1>x]</keep1>y", ":b[x\\]]{.d}y"),
        ("A **b** {n}", "<b1>「車」</b1>は{n} %1$s {# x}", "**「車」**&#12399;{n} %1$s {# x}"),
        ("A **b**", "$x <b1>y</b1> z$", "&#36;x **y** z&#36;"),
        ("<p>A</p>", "{{ a }}", "<p>&#123;{ a }}</p>"),
        ("A $x$ b $y$", "2<keep2/><keep1/>3 c", "&#50;$y$ $x$&#51; c"),
        ("A $x<y z=1$ b", "c <keep1/> onclick=d >", "c $x<y z=1$ onclick=d &gt;"),
        ("A ~b~ c", "Haus<s1>tür</s1>en", "Hau&#115;~tür~&#101;n"),
        (":::tip[A]\n:::", "B]\n:::", ":::tip[B\\] :::]\n:::"),
        ("A {% if x %}b{% endif %} c", "X <keep2/>y<keep1/> z", "A {% if x %}b{% endif %} c"),
    ],
)
def test_a_translation_neither_makes_nor_breaks_them(source, translation, expected):
    assert FORMAT.parse(source).assemble([translation]) == expected


def test_the_examples_of_the_specification_come_back():
    specification = (npm_package("commonmark-spec") / "spec.txt").read_text()
    examples = re.findall(r"^`{32} example.*\n([\s\S]*?)^\.\n", specification.replace("→", "\t"), re.MULTILINE)
    assert len(examples) == 652
    for example in examples:
        document = FORMAT.parse(example)
        assert document.assemble([None] * len(document.segments)) == example
        assert document.assemble([segment.text for segment in document.segments]) == example


def test_depth_is_limited():
    with pytest.raises(TooLarge):
        FORMAT.parse("".join(f"{'    ' * level}!!! note\n" for level in range(200)))


@given(source=extended, chance=chances)
def test_no_translation_adds_or_changes_a_call(source, chance):
    document = FORMAT.parse(source)
    assert document.assemble([segment.text for segment in document.segments]) == source
    output = document.assemble([any_translation(segment, chance) for segment in document.segments])
    for mark in ("{%", "{{<", "import a"):
        assert output.count(mark) <= source.count(mark), output


@given(source=extended)
def test_the_former_cutting_is_found_wherever_it_differs(source):
    former = [segment.text for run in markdown._former_runs(source) for _, segment in run.places()]
    assert [segment.text for segment in parsed(FORMAT, source).cut_as_before().segments.values()] == former
