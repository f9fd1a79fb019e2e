import shapely

from outputs import theme
from outputs.maps import region_labels
from outputs.maps.basemap import build_basemap
from outputs.maps.fonts import font_for
from outputs.maps.lettering import BODY, outline
from outputs.maps.region_map import measures, region_map
from tests.builders import inventory, layer
from tests.outputs.fleets import site


def test_a_name_that_would_spill_off_the_land_gives_way_to_its_value(monkeypatch):
    shapes = [shapely.box(6, 48, 13, 54), shapely.box(14, 50, 14.6, 52)]
    regions = layer(shapes, "EPSG:4326", code=["1", "2"], name=["Mainland", "Longnamedisland"])
    sites = [site("a", population=100), site("b", 14.3, population=900)]
    fleet = inventory(sites, regions=[{"level": "province", "path": regions}])
    level, drawn = fleet.levels[0], []
    monkeypatch.setattr(region_labels, "_draw", lambda page, *label: drawn.append(label))
    region_map(build_basemap(fleet, level), level, measures(fleet, level)[0])
    assert [lines[:-1] for lines, *_ in drawn] == [[], ["Mainland"]]
    for _lines, _size, box, _fill, region in drawn:
        assert region.buffer(0.5).contains(shapely.box(*box.bounds))


def test_contrast_is_wcags():
    assert round(theme.contrast("#000000", "#ffffff"), 6) == 21
    assert round(theme.contrast("#ffffff", "#767676"), 2) == 4.54


def test_chinese_takes_its_own_glyph_forms():
    chinese, japanese = (outline("直", font_for("直"), tag) for tag in ("zh-Hans", "ja"))
    assert chinese.vertices.tolist() != japanese.vertices.tolist()


def test_a_chinese_line_never_starts_with_a_stop_or_inside_a_number():
    text = "总量为1,234 t，其中（甲烷）占多数。其余为氧化亚氮。"
    for width in range(50, 130, 4):
        lines = BODY.wrap(text, width)
        assert any("1,234" in line for line in lines)
        assert not any(line[0] in "，。）" or line[-1] == "（" for line in lines)
