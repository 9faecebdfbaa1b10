-- What the backend may use of the game engine's Lua.
beamng_versionb = 'stand-in'
objects, solid = {}, {}

scenetree = {MissionGroup = {add = function(_, object) object.inScene = true end}}

function scenetree.findObject(name) return objects[name] end

function scenetree.findClassObjects(class)
  local names = {}
  for name, object in pairs(objects) do
    if object.class == class then table.insert(names, name) end
  end
  return names
end

function createObject(class)
  local object = {class = class}
  object.obj = object
  function object:registerObject(name)
    assert(not objects[name], 'the name is taken: ' .. name)
    self.name, objects[name] = name, self
  end
  function object:createMesh(levels) self.mesh = levels[1][1] end
  function object:setPosition(position) self.position = position end
  function object:delete() objects[self.name] = nil end
  return object
end

be = {}

function be:reloadCollision()
  solid = {}
  for _, object in pairs(objects) do
    if object.inScene then table.insert(solid, object) end
  end
end
