local Vector = {}
Vector.__index = Vector

function vec3(x, y, z) return setmetatable({x = x + 0, y = y + 0, z = z + 0}, Vector) end

function Vector.__add(a, b) return vec3(a.x + b.x, a.y + b.y, a.z + b.z) end

function Vector.__sub(a, b) return vec3(a.x - b.x, a.y - b.y, a.z - b.z) end

function Vector.__mul(a, factor) return vec3(a.x * factor, a.y * factor, a.z * factor) end

function Vector.cross(a, b) return vec3(a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x) end

function Vector.normalized(a) return a * (1 / math.sqrt(a.x ^ 2 + a.y ^ 2 + a.z ^ 2)) end
