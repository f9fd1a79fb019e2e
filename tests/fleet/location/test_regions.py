from tests.builders import assess, box, by_id, found, layer, point

SITES = layer([point(50, 50), point(150, 50)], type="SF", population=100)
WEST, EAST = box(0, 0, 100, 100), box(100, 0, 200, 100)


def placed(regions, **settings):
    result = assess(SITES, regions=[{"level": "r", "path": regions, **settings}])
    return list(by_id(result, "region_r").values()), result


def test_a_site_in_nested_regions_takes_the_smallest_unless_where_picks_a_level():
    nested = layer([WEST | EAST, WEST, EAST], code=["F", "F1", "F2"], level=[0, 1, 1])
    codes, result = placed(nested)
    assert codes == ["F1", "F2"]
    assert 'lies in "F", "F1"' in found(result, "regions-overlap")["message"].item()
    codes, result = placed(nested, where={"level": 0})
    assert (codes, len(found(result, "regions-overlap"))) == (["F", "F"], 0)


def test_two_regions_with_one_code_are_merged_only_if_asked():
    twins = layer([WEST, EAST], code="001", name=["Alpha", "Zeta"])
    codes, result = placed(twins)
    assert codes == ["001 (Alpha)", "001 (Zeta)"]
    assert '"Alpha", "Zeta"' in found(result, "region-code-shared")["message"].item()
    assert placed(twins, columns={"name": "code"})[0] == ["001", "001"]
    assert placed(twins.assign(name=["Rhône", "RHONE"]))[0] == ["001", "001"]


def test_one_code_with_names_in_a_column_that_is_not_mapped():
    twins = layer([WEST, EAST], code="001", NOM=["Alpha", "Zeta"], Shape_Area=[1, 2])
    assert '"Alpha", "Zeta"' in found(placed(twins)[1], "region-code-shared")["message"].item()
    assert found(placed(twins.assign(NOM="Alpha"))[1], "region-code-shared").empty
