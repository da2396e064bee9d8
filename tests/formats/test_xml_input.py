"""PubMed XML and JATS."""

import pytest
from format_samples import pairs, pubmed_article, pubmed_set, save, texts

from charchunk.errors import InputError
from charchunk.formats import read


def test_all_nested_text_and_every_section(tmp_path):
    abstract = (
        '<AbstractText Label="AIM"><i>lacZ</i> and Ca<sup>2+</sup><!-- </PubmedArticle> -->.'
        '</AbstractText><AbstractText Label="UNLABELLED">TNF<mml:math><mml:mi>&alpha;</mml:mi>'
        "</mml:math>\n    <![CDATA[<PubmedArticle> &amp;]]></AbstractText>"
        "<CopyrightInformation>ABL Press</CopyrightInformation>"
    )
    beside = (
        "<OtherAbstract><AbstractText>Auch.</AbstractText></OtherAbstract>"
        "<CommentsCorrections><PMID>999</PMID></CommentsCorrections>"
    )
    content = pubmed_set(pubmed_article(5, "<i>TP53</i> loss.", abstract, beside))
    expected = "TP53 loss. AIM: lacZ and Ca2+. TNFα <PubmedArticle> &amp; Auch."
    assert pairs(read(save(tmp_path, content))) == [("5", expected)]


def test_books_deletions_and_newer_versions(tmp_path):
    book = (
        "<PubmedBookArticle><BookDocument><PMID>6</PMID><Book><BookTitle>Genes</BookTitle></Book>"
        "<Abstract><AbstractText>Abl.</AbstractText></Abstract></BookDocument></PubmedBookArticle>"
    )
    deletion = "<DeleteCitation><PMID>8</PMID><PMID>9</PMID></DeleteCitation>"
    content = pubmed_set(pubmed_article(5, "Old."), book, pubmed_article(5, "New."), deletion)
    reading = read(save(tmp_path, content))
    assert pairs(reading) == [("5", "Old."), ("6", "Genes Abl."), ("5", "New.")]
    assert "2 PMIDs listed as deleted from PubMed." in reading.summary()
    assert "1 repeated identifier, such as 5" in " ".join(reading.summary())


def test_the_old_root_and_a_declared_encoding(tmp_path):
    content = (
        '<?xml version="1.0" encoding="ISO-8859-7"?><MedlineCitationSet><MedlineCitation><PMID>1'
        "</PMID><Article><ArticleTitle>TNF-α</ArticleTitle></Article></MedlineCitation>"
        "</MedlineCitationSet>"
    )
    assert texts(tmp_path, content.encode("iso-8859-7")) == ["TNF-α"]


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        (pubmed_article(2, "<i>Open"), "line 7: malformed XML"),
        (pubmed_article(2, "Cut")[:70], "line 6: .*never closed"),
        (pubmed_article(2, "<i>" * 5000 + "</i>" * 5000), "limit of 256"),
        (pubmed_article(2, "A").replace("PMID", "ID"), "no PMID"),
    ],
    ids=["malformed", "unclosed", "deep", "nameless"],
)
def test_a_bad_record_stops_the_reading_or_is_reported(tmp_path, bad, cause):
    path = save(tmp_path, pubmed_set(pubmed_article(1, "A."), bad, pubmed_article(3, "C.")))
    with pytest.raises(InputError, match=cause):
        list(read(path))
    reading = read(path, skip_bad=True)
    assert pairs(reading) == [("1", "A."), ("3", "C.")]
    assert "Skipped 1 bad record:" in reading.summary()


def test_a_record_with_a_damaged_opening_is_not_lost_in_silence(tmp_path):
    damaged = pubmed_article(2, "B.").replace("<PubmedArticle><MedlineCitation>", "")
    with pytest.raises(InputError, match="malformed"):
        texts(tmp_path, pubmed_set(pubmed_article(1, "A."), damaged, pubmed_article(3, "C.")))


@pytest.mark.parametrize("ending", ["", "<Pubmed", "</PubmedArticleSet"])
def test_a_file_cut_between_records(tmp_path, ending):
    content = pubmed_set(pubmed_article(1, "A.")).replace("</PubmedArticleSet>\n", ending)
    with pytest.raises(InputError, match="cut short"):
        texts(tmp_path, content)


def test_nothing_is_loaded_or_expanded(tmp_path):
    secret = save(tmp_path, "SECRET", "secret.txt").as_uri()
    dtd = save(tmp_path, '<!ENTITY x "SECRET">', "own.dtd").as_uri()
    for doctype in (
        f'[<!ENTITY x SYSTEM "{secret}">]',
        f'SYSTEM "{dtd}"',
        '[<!ENTITY x "SECRET">]',
    ):
        opening = f"<!DOCTYPE PubmedArticleSet {doctype}><PubmedArticleSet>"
        assert texts(tmp_path, f"{opening}{pubmed_article(1, 'A.')}</PubmedArticleSet>") == ["A."]
        with pytest.raises(InputError, match="never expanded"):
            texts(tmp_path, f"{opening}{pubmed_article(1, '&x;')}</PubmedArticleSet>")


def test_jats_reads_all_but_authors_and_references(tmp_path):
    content = r"""<article><front><article-meta><article-id pub-id-type="pmc">12</article-id>
    <title-group><article-title><italic>Abl</italic> acts</article-title></title-group>
    <contrib-group><contrib>Myc B</contrib></contrib-group><aff>SRC Unit</aff>
    <abstract><sec><title>Aim</title><p>One.</p></sec></abstract></article-meta></front>
    <body><sec><sec><p>p53<xref ref-type="bibr">4</xref> and IL<sub>2</sub>:<list><list-item><p>
    Fos</p></list-item><list-item><p>Jun</p></list-item></list>done.</p></sec></sec>
    <fig><caption><p>Ras <inline-formula><tex-math>\usepackage{x}\begin{document}$k$\end{document}
    </tex-math></inline-formula></p></caption><graphic xlink:href="f"/></fig>
    <table-wrap><table><tr><td>Kit</td><td>Met</td></tr></table></table-wrap></body>
    <back><app><p>Raf</p></app><ref-list><ref>RET paper</ref></ref-list></back>
    <floats-group><fig><caption>Ret</caption></fig></floats-group></article>"""
    expected = "Abl acts Aim One. p53 4 and IL2: Fos Jun done. Ras k Kit Met Raf Ret"
    assert pairs(read(save(tmp_path, content))) == [("PMC12", expected)]
