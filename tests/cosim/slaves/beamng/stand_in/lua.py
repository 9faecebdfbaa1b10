"""LuaJIT, as in BeamNG, with our mocks of BeamNG's objects."""

from pathlib import Path

from lupa.luajit21 import LuaRuntime


def start_lua(mocks, setup=None):
    lua = LuaRuntime(register_eval=False, register_builtins=False)
    lua.execute(Path(__file__).with_name("vec3.lua").read_text())
    lua.execute(Path(__file__).with_name(mocks).read_text(), lua.table_from(setup or {}, recursive=True))
    return lua


def xyz(vector):
    return vector.x, vector.y, vector.z
