-- What the backend may use of a vehicle's Lua. Python fills `state`, and reads `asked` and `electrics.values`.
local setup = ...
asked = {steering = 0, ignition = 2, aids = true}
FILTER_DIRECT = 2

local function vector(first) return vec3(state[first], state[first + 1], state[first + 2]) end

obj = {
  getSimTime = function() return state[1] end,
  getPosition = function() return vector(2) end,
  getDirectionVector = function() return vector(5) end,
  getDirectionVectorUp = function() return vector(8) end,
  getNodeMass = function(_, cid) return state[11 + 7 * cid] end,
  getNodePosition = function(_, cid) return vector(12 + 7 * cid) end,
  getNodeVelocityVector = function(_, cid) return vector(15 + 7 * cid) end,
}

v = {data = {nodes = {}, refNodes = {[0] = {ref = 0, back = 1, left = 2, up = 3}}, dartCosim = setup.section}}
v.data.activeParts = setup.parts
for cid = 0, setup.bodyNodes + 7 do
  v.data.nodes[cid] = {cid = cid, wheelID = cid >= setup.bodyNodes and math.floor((cid - setup.bodyNodes) / 2) or nil}
end

wheels = {wheelRotators = {}, wheelRotatorIDs = {}}
for i, name in ipairs({'FL', 'FR', 'RL', 'RR'}) do
  local node = setup.bodyNodes + 2 * (i - 1)
  -- BeamNG numbers wheels in the order of their parts, which is not ours.
  wheels.wheelRotatorIDs[name] = 4 - i
  wheels.wheelRotators[4 - i] = {
    wheelDir = name:sub(2) == 'L' and -1 or 1, node1 = node, node2 = node + 1, radius = setup.radius,
    parkingTorque = 1000, coreData = {}, updateBrake = function() return 0 end,
  }
end

function wheels.setWheelBrakeUpdate(name, _, withABS)
  wheels.wheelRotators[wheels.wheelRotatorIDs[name]].updateBrake = withABS
end

electrics = {values = {}, setIgnitionLevel = function(level) asked.ignition = level end}

controller = {}

function controller.getAllControllers()
  return {
    main = {typeName = 'vehicleController'},
    yaw = {typeName = 'drivingDynamics/supervisors/yawControl', shutdown = function() asked.aids = false end},
  }
end

-- A value that follows its goal at a bounded rate: the first towards zero, the second away from it.
function newTemporalSmoothing(falling, rising)
  local filter = {value = 0}
  function filter:getUncapped(goal, dt)
    self.value = math.max(self.value - falling * dt, math.min(self.value + rising * dt, goal))
    return self.value
  end
  return filter
end

powertrain = {getDevice = function(name) return setup.devices[name] end}

function resetMotors()
  for _, device in pairs(setup.devices) do
    device.stockSmoother = newTemporalSmoothing(30, 10)
    device.throttleSmoother = device.stockSmoother
  end
end

-- The motor's mean throttle over a time, in BeamNG's steps of 0.5 ms. Only its size is filtered; zero is forward.
function meanThrottle(name, asked, time, stock)
  local filter, steps, sum = setup.devices[name][stock and 'stockSmoother' or 'throttleSmoother'], time / 0.0005, 0
  steps = math.floor(steps + 0.5)
  for _ = 1, steps do sum = sum + filter:getUncapped(math.min(math.abs(asked), 1), 0.0005) end
  return (asked < 0 and -sum or sum) / steps
end

input = {}

function input.event(name, value, filter)
  assert(filter == FILTER_DIRECT, 'any other filter smooths the input')
  asked[name] = value
end

thrusters = {}

function thrusters.applyAccel(linear, time, _, angular)
  asked.push = {linear = linear * time, angular = angular * time}
end
