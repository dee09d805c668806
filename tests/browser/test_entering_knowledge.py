from playwright.sync_api import expect


def open_knowledge(lab, arguments=""):
    panel = lab.open(arguments)
    panel.press("Prior knowledge")
    return panel, panel.root.get_by_label("What you know")


def test_text_sets_and_graph_stay_in_step(lab):
    panel, box = open_knowledge(lab)
    box.fill("# from the lab book\nD → A")
    panel.press("Apply")
    expect(panel.button("Remove D as an ancestor of A")).to_be_visible()

    panel.press("Add an ancestor of B")
    panel.press("Make A an ancestor of B")
    expect(box).to_have_value("# from the lab book\nD → A\nA -> B\n")
    expect(panel.root).to_contain_text("2 statements of knowledge")

    panel.node("B").click()
    panel.node("C").click()
    expect(panel.button("Remove B as an ancestor of C")).to_be_visible()
    expect(panel.root.get_by_text("✓ supported")).to_have_count(3)
    assert lab.value("panel.knowledge.to_text()") == "D -> A\nA -> B\nB -> C\n"
    assert panel.edges("typed") == {("D", "A"), ("A", "B"), ("B", "C")}
    assert panel.edges("implied") == {("D", "B"), ("D", "C"), ("A", "C")}

    panel.press("Remove A as an ancestor of B")
    expect(panel.root).to_contain_text("2 statements of knowledge")
    panel.press("Clear")
    expect(box).to_have_value("")
    panel.press("Undo")
    expect(box).to_have_value("# from the lab book\nD → A\nB -> C\n")


def test_a_cycle_is_shown_and_nothing_is_lost(lab):
    panel, box = open_knowledge(lab, "knowledge='D -> A'")
    box.fill("D -> A\nA -> B\nB -> D")
    panel.press("Apply")
    expect(panel.error).to_contain_text("cycle")
    expect(panel.error).to_contain_text("A -> B -> D")
    expect(box).to_have_value("D -> A\nA -> B\nB -> D")
    panel.press("Next step")
    panel.expect_step(2)

    box.fill("D -> A\nA -> B")
    panel.press("Apply")
    expect(panel.error).to_have_count(0)
    expect(panel.root).to_contain_text("2 statements of knowledge")
    panel.node("B").click()
    panel.node("D").click()
    expect(panel.error).to_contain_text("B -> D was not added")
    expect(box).to_have_value("D -> A\nA -> B")


def test_false_knowledge_is_contradicted_and_its_effect_shown(lab):
    panel, _ = open_knowledge(lab, "example('chain')")
    lab.python("panel.knowledge = 'B -/-> C'")
    row = panel.root.get_by_role("row").filter(has_text="B -/-> C")
    expect(row).to_contain_text("contradicted")
    expect(panel.root).to_contain_text("B → C became B ↔ C")
    row.get_by_role("button", name="step").first.click()
    expect(panel.sentence).to_contain_text("your knowledge rules out")


def test_a_tetrad_file_says_what_does_not_carry_over(lab, tmp_path):
    file = tmp_path / "known.txt"
    file.write_text("/knowledge\naddtemporal\n1 D\n2 A B C\n\nforbiddirect\nA C\n")
    panel, box = open_knowledge(lab)
    panel.upload("Import", file)
    expect(box).to_have_value("tiers: D < A, B, C\n")
    expect(panel.root).to_contain_text("Not everything in the imported file carries over")


def test_m_and_tiers_are_edited_by_keyboard_without_setting_off_the_notebook(lab):
    panel = lab.open("example('chain').data.to_numpy()")
    panel.press("Edit M")
    box = panel.root.get_by_label("What you know")
    panel.press("Add an ancestor of x2")
    for key in ("x", "1", "Enter"):  # to JupyterLab, x means "cut this cell"
        lab.page.keyboard.press(key)
    expect(box).to_have_value("x1 -> x2\n")

    panel.press("Tiers and randomised")
    panel.root.get_by_role("combobox", name="Add to tier 1").focus()
    for key in ("x", "Enter"):
        lab.page.keyboard.press(key)
    panel.press("all the rest")
    expect(box).to_have_value("x1 -> x2\ntiers: x0 < x1, x2\n")


def test_a_question_is_answered_and_a_wrong_statement_withdrawn(lab):
    panel = lab.open("example('repeat', seed=18), knowledge='C -> B', view='result'")
    expect(panel.sentence).to_contain_text("You said C -> B")
    panel.press("Withdraw C -> B")
    expect(panel.root).to_contain_text("Model fit")

    panel.press("Prior knowledge")
    panel.press("Questions")
    expect(panel.root).to_contain_text("Does A affect B, or the reverse, or neither?")
    expect(panel.root.get_by_role("img", name="B against A")).to_be_visible()
    expect(panel.graph.locator("[data-from=A][data-to=B]")).to_have_count(0)
    panel.press("I don't know")
    panel.press("D affects A")
    expect(panel.root).to_contain_text("What changed with the new knowledge? Edges: ")
    expect(panel.root).not_to_contain_text("became")  # which could give the next answer away
    panel.press("Statements")
    expect(panel.root).to_contain_text("became D → A")
    expect(panel.root).to_contain_text("The tests find that D is an ancestor of A.")
    expect(panel.root).not_to_contain_text("skip the test for a hidden cause")
    expect(panel.button("Remove D as an ancestor of A")).to_be_visible()
    assert lab.value("str(panel.knowledge)") == "D -> A"
