-- Wireshark dissector for both versions of awdog's frames, on 802.11 and in UDP.
-- Copy it to the personal Lua plugins folder, or run: tshark -X lua_script:awdog.lua
-- It shows bytes as they were heard: it repairs nothing and checks no signature.

local awdog = Proto("awdog", "Algebraic Watchdog")

local ETHERTYPE, UDP_MAGIC = 0x88b5, "awdg"
local SIZE, COLUMNS, MAX_CONTROL, SIGNATURE = 1400, 32, 1020, 64

-- For each version: the bytes of a header without symbol hashes, its citations, and the widths of their two hashes.
local HEADERS = {
  { size = 218, inputs = 4, id = 16, fingerprint = 10 },
  { size = 175, inputs = 3, id = 8, fingerprint = 8 },
}
-- What the first byte of a frame has added to it: that of a lean mix, and a kind of version 2.
local LEAN_MIX, KIND_2 = 0x80, 0x40
-- The kind of a mix that shares its signature, and the bit of a status's width that asks for such mixes.
local BURST, WANTS_BURSTS = 9, 0x80

local KINDS = { "Data", "Poll", "Status", "Receipt", "Part", "Rumour", "Advert", "Hello", [10] = "Timed advert" }
local NOTICES = {
  [16] = "Plan", [17] = "Manifest", [18] = "Ack", [19] = "Proof", [20] = "Accusation",
  [21] = "Challenge", [22] = "Exhibit", [23] = "Stall, trace or echo", [24] = "Request",
  [25] = "Lone packet", [26] = "Key offer", [27] = "Key grant",
}
local STALL, ECHO_LANE = 23, 255
local REFUSALS = { [0] = "none", "forgotten", "no room", "not stored", "unwanted" }
local GROUNDS = { "inference", "never sent", "unanswered", "slander", "altered" }

awdog.prefs.parity = Pref.uint("parity", 0, "As in the roster")
awdog.prefs.header_ber = Pref.string("header_ber", "0.01", "As in the roster")
awdog.prefs.delta = Pref.uint("delta", 0, "As in the roster")
awdog.prefs.delta_sample = Pref.uint("delta_sample", 0, "As in the roster")

-- Each field's width in bytes, where it has a fixed one.
local fields, widths = {}, {}
local function define(name, width, make, ...)
  fields[name], widths[name] = make("awdog." .. name, ...), width
end
define("version", 1, ProtoField.uint8, "Version")
define("kind", 1, ProtoField.uint8, "Kind", base.DEC, KINDS, KIND_2 - 1)
define("sender", 2, ProtoField.uint16, "Sender")
define("flow", 8, ProtoField.bytes, "Flow")
define("tag", 2, ProtoField.bytes, "Tag of the flow")
define("tail", 8, ProtoField.bytes, "Tail of the flow")
define("epoch_low", 1, ProtoField.uint8, "Epoch, modulo 8", base.DEC, nil, 0x07)
define("generation_low", 2, ProtoField.uint16, "Generation, modulo 65536")
define("epoch", 4, ProtoField.uint32, "Epoch")
define("generation", 4, ProtoField.uint32, "Generation")
define("poll", 1, ProtoField.bool, "Poll", 8, nil, 0x01)
define("digest", 16, ProtoField.bytes, "Packet digest")
define("inputs", 1, ProtoField.uint8, "Inputs")
define("input.sender", 2, ProtoField.uint16, "Sender")
define("input.frame", nil, ProtoField.bytes, "Frame")
define("input.coefficient", 1, ProtoField.uint8, "Coefficient")
define("input.fingerprint", nil, ProtoField.bytes, "Fingerprint")
define("salt", 8, ProtoField.bytes, "Salt")
define("burst.place", 1, ProtoField.uint8, "Place in the burst's tree")
define("burst.nonce", 4, ProtoField.bytes, "Nonce of the burst")
define("burst.sibling", 10, ProtoField.bytes, "Sibling on the path")
define("wants_bursts", 1, ProtoField.bool, "Asks for shared signatures", 8, nil, WANTS_BURSTS)
define("hashes", nil, ProtoField.bytes, "Symbol hashes")
define("signature", SIGNATURE, ProtoField.bytes, "Signature")
define("vector", COLUMNS, ProtoField.bytes, "Coding vector")
define("payload", nil, ProtoField.bytes, "Payload")
define("via", 2, ProtoField.uint16, "Put on the air by")
define("child", 2, ProtoField.uint16, "Child")
define("lanes", 2, ProtoField.uint16, "Lanes", base.HEX)
define("pivots", 4, ProtoField.uint32, "Pivots held", base.HEX)
define("origin", 2, ProtoField.uint16, "Origin")
define("serial", 8, ProtoField.uint64, "Serial")
define("part.index", 1, ProtoField.uint8, "Part")
define("part.count", 1, ProtoField.uint8, "Parts")
define("hop", 2, ProtoField.uint16, "Hop")
define("hop.parent", 1, ProtoField.uint8, "Its parent's place")
define("chunk", nil, ProtoField.bytes, "Chunk")
define("notice", 1, ProtoField.uint8, "Notice", base.DEC, NOTICES)
define("plan.nonce", 16, ProtoField.bytes, "Nonce")
define("plan.source", 2, ProtoField.uint16, "Source")
define("plan.receiver", 2, ProtoField.uint16, "Receiver")
define("plan.base", 4, ProtoField.uint32, "Generations confirmed")
define("plan.mode", 1, ProtoField.uint8, "Mode", base.DEC, { [0] = "spread", "single", "plain", "bare" })
define("plan.hunt", 1, ProtoField.bool, "Hunt", 8, nil, 0x01)
define("plan.seed", 16, ProtoField.bytes, "Screening seed")
define("plan.deadline", 4, ProtoField.uint32, "Deadline in milliseconds")
define("plan.member", 2, ProtoField.uint16, "Member of a lane")
define("ack.failed", 1, ProtoField.bool, "Failed its seal", 8, nil, 0x01)
define("ack.done", 1, ProtoField.bool, "Done", 8, nil, 0x02)
define("ack.busy", 1, ProtoField.bool, "Busy", 8, nil, 0x04)
define("ack.refusal", 1, ProtoField.uint8, "Refusal", base.DEC, REFUSALS)
define("stall.lane", 1, ProtoField.uint8, "Lane")
define("stall.has_plan", 1, ProtoField.bool, "The receiver has the plan", 8, nil, 0x01)
define("stall.manifests", 2, ProtoField.uint16, "Sources whose manifest is here", base.HEX)
define("stall.packets", 2, ProtoField.uint16, "Sources whose packets are here", base.HEX)
define("echo.token", nil, ProtoField.bytes, "Token")
define("finder", 2, ProtoField.uint16, "Finder")
define("relay", 2, ProtoField.uint16, "Relay concerned")
define("grounds", 1, ProtoField.uint8, "Grounds", base.DEC, GROUNDS)
define("ring", 1, ProtoField.uint8, "Ring")
define("start", 4, ProtoField.uint32, "Start")
define("sequence", 4, ProtoField.uint32, "Sequence")
define("heard", 2, ProtoField.uint16, "Neighbour heard")
define("heard.whole", 1, ProtoField.uint8, "Whole frames, of 255")
define("heard.headers", 1, ProtoField.uint8, "Headers, of 255")
define("passage.microseconds", 2, ProtoField.uint16, "Microseconds for a full frame to it")
define("passage.share", 1, ProtoField.uint8, "Such frames that arrive, of 255")
define("passage.link", 1, ProtoField.uint8, "Link, or 255 for unicast")
define("hello.count", 4, ProtoField.uint32, "Hellos since the start")
define("hello.probes", 4, ProtoField.uint32, "Probes sent")
define("hello.adverts", 4, ProtoField.uint32, "Checksum of the adverts held", base.HEX)
define("hello.format", 2, ProtoField.bytes, "Checksum of the frame format")
define("probe.hello", 4, ProtoField.uint32, "Hello that it follows, or 0 in a sample")
define("probe.place", 1, ProtoField.uint8, "Place in its train")
define("trip.to", 2, ProtoField.uint16, "Neighbour timed")
define("trip.count", 4, ProtoField.uint32, "Its newest hello")
define("trip.microseconds", 4, ProtoField.uint32, "Microseconds since")
define("sighting.of", 2, ProtoField.uint16, "Neighbour whose samples arrived")
define("sighting.newest", 4, ProtoField.uint32, "Its newest sample")
define("sighting.seen", 4, ProtoField.uint32, "Samples seen", base.HEX)
define("sighting.microseconds", 2, ProtoField.uint16, "Microseconds between samples")
define("lone.last", 1, ProtoField.bool, "Last", 8, nil, 0x01)
define("lone.patient", 1, ProtoField.bool, "Patient", 8, nil, 0x02)
define("lone.share", nil, ProtoField.bytes, "Encrypted data")
define("offer.key", 32, ProtoField.bytes, "Offered key")
define("grant.receiver", 2, ProtoField.uint16, "Receiver")
define("grant.key", nil, ProtoField.bytes, "Wrapped key")
awdog.fields = fields

local unreadable = ProtoExpert.new("awdog.unreadable", "Damaged, or in another format than the preferences say",
  expert.group.UNDECODED, expert.severity.WARN)
awdog.experts = { unreadable }

-- The layout of frames.

local function bits(value, lowest, count) return math.floor(value / 2 ^ lowest) % math.floor(2 ^ count) end

local function protected_size(size)
  local blocks = math.ceil(size / 176)
  return size + 2 * blocks * (math.floor(math.ceil(size / blocks) / 8) + 8)
end

local function inner_width()
  local ber = tonumber(awdog.prefs.header_ber) or 0
  return ber <= 0.01 and 1 or ber <= 0.05 and 2 or 3
end

-- Returns the sizes of the header, the coded header and the packet: the largest payload that fits.
local function data_sizes(version, size)
  local prefs = awdog.prefs
  for payload = size, 1, -1 do
    local hashed = prefs.delta_sample > 0 and math.min(payload, prefs.delta_sample) or payload
    local header = HEADERS[version].size + (prefs.delta > 0 and 2 + math.ceil(hashed * prefs.delta / 8) or 0)
    local coded, packet = inner_width() * protected_size(header), COLUMNS + payload
    if coded + packet + math.ceil(packet / (255 - prefs.parity)) * prefs.parity <= size then
      return header, coded, packet
    end
  end
end

-- The results of the two functions below, which depend on the preferences.
local data_layouts, control_layouts = {}, {}

function awdog.prefs_changed() data_layouts, control_layouts = {}, {} end

-- Returns where the bytes of the header and of the packet are in a coded data frame.
local function data_places(version, size)
  local key = version .. "/" .. size
  if data_layouts[key] then return data_layouts[key] end
  local header, coded, packet = data_sizes(version, size)
  local places, width, taken = { header = {}, packet = {} }, inner_width(), 0
  for at = 0, size - 1 do
    if at == math.floor(taken * size / coded) then
      if taken % width == 0 and #places.header < header then table.insert(places.header, at) end
      taken = taken + 1
    elseif #places.packet < packet then
      table.insert(places.packet, at)
    end
  end
  data_layouts[key] = places
  return places
end

-- Lists where the bytes of a coded control frame's message may be. Two inner codes can give the same length.
local function control_places(length)
  if control_layouts[length] then return control_layouts[length] end
  local readings = {}
  for size = 1, MAX_CONTROL do
    local width = math.floor(length / protected_size(size))
    if width <= inner_width() and width * protected_size(size) == length then
      local reading = {}
      for i = 1, size do reading[i] = (i - 1) * width end
      table.insert(readings, reading)
    end
  end
  control_layouts[length] = readings
  return readings
end

local function gather(wire, at, title)
  local heard, bytes = wire:raw(), {}
  for i, place in ipairs(at) do bytes[i] = heard:sub(place + 1, place + 1) end
  return ByteArray.new(table.concat(bytes), true):tvb(title)
end

-- A reader walks through bytes, and adds what it passes to a tree.

local Reader = {}
Reader.__index = Reader

local function reader(bytes, tree) return setmetatable({ bytes = bytes, tree = tree, at = 0 }, Reader) end

function Reader:take(width)
  self.at = self.at + width
  return self.bytes(self.at - width, width)
end

function Reader:show(name, width)
  local range = self:take(width or widths[name])
  self.tree:add(fields[name], range)
  return range
end

function Reader:left() return self.bytes:len() - self.at end

function Reader:rest(name)
  if self:left() > 0 then self:show(name, self:left()) end
end

function Reader:each(...)
  for _, name in ipairs({ ... }) do self:show(name) end
end

function Reader:list(...)
  for _ = 1, self:take(1):uint() do self:each(...) end
end

function Reader:round()
  local flow = self:show("flow")
  self.tree:add(fields.tag, flow(0, widths.tag))
  self:show("epoch")
  return " flow " .. flow:bytes():tohex(true) .. " generation " .. self:show("generation"):uint()
end

-- Each of these reads a message, and returns words for the Info column.

local function about_header(r)
  r:take(2)
  return " about " .. r:show("relay"):uint() .. r:round()
end

local function ack(r)
  local words, flags = r:round(), r:show("ack.failed")
  r.tree:add(fields["ack.done"], flags)
  r.tree:add(fields["ack.busy"], flags)
  r:show("ack.refusal")
  return words
end

-- The lead's trace and a member's answer have the same bytes. Only the flow's plan says which node is the lead.
local function stall(r)
  local words = r:round() .. " lane " .. r:show("stall.lane"):uint()
  r:each("stall.has_plan", "stall.manifests", "stall.packets")
  return words
end

local function echo(r)
  local flow, token = r:show("flow"):bytes():tohex(true), r:take(8):bytes()
  r:take(2)
  token = (token .. r:take(4):bytes()):tvb("Token")
  r.tree:add(fields["echo.token"], token())
  return " flow " .. flow
end

-- Parts are not put together, so a plan that takes several shows only its nonce.
local function plan(r, whole)
  local PACKET_MARK = "49500002"
  local packets = r:show("plan.nonce")(8, 4):bytes():tohex() == PACKET_MARK
  if whole then
    r:list("plan.source")
    r:list("plan.receiver")
    r:each("epoch", "plan.base", "plan.mode", "plan.hunt", "plan.seed", "plan.deadline")
    for _ = 1, r:take(1):uint() do r:list("plan.member", "hop.parent") end
  end
  return packets and " for IP packets" or ""
end

-- An echo has the kind of a stall, with a lane that no plan has.
local function notice_name(r)
  local kind = r:show("notice"):uint()
  if kind ~= STALL then return NOTICES[kind] or "?" end
  return r.bytes(r.at + 16, 1):uint() == ECHO_LANE and "Echo" or "Stall or trace"
end

local notices = {
  Plan = plan, Manifest = Reader.round, Ack = ack, ["Stall or trace"] = stall, Echo = echo, Challenge = about_header,
  Proof = function(r) r:show("finder") return about_header(r) end,
  Accusation = function(r) return " about " .. r:show("relay"):uint() .. ": " .. (GROUNDS[r:show("grounds"):uint()] or "?") end,
  ["Lone packet"] = function(r)
    local words = r:round()
    r.tree:add(fields["lone.patient"], r:show("lone.last"))
    return words, r:rest("lone.share")
  end,
  ["Key offer"] = function(r) return r:round(), r:show("offer.key") end,
  ["Key grant"] = function(r) return r:round() .. " for " .. r:show("grant.receiver"):uint(), r:rest("grant.key") end,
  Request = function(r) return " about " .. r:show("relay"):uint() end,
}

local messages = {
  Poll = function(r) return r:round(), r:list("child") end,
  Hello = function(r)
    r:each("start", "hello.count", "hello.probes", "hello.adverts", "hello.format")
    r:list("trip.to", "trip.count", "trip.microseconds")
    r:list("sighting.of", "sighting.newest", "sighting.seen", "sighting.microseconds")
  end,
  Receipt = function(r) r:list("origin", "serial") end,
  Rumour = function(r) r:show("ring") r:list("relay") end,
  Advert = function(r) r:each("start", "sequence") r:list("heard", "heard.whole", "heard.headers") end,
  ["Timed advert"] = function(r)
    r:each("start", "sequence")
    r:list("heard", "heard.whole", "heard.headers", "passage.microseconds", "passage.share", "passage.link")
  end,
}

-- Each row of the basis has a byte for every later column that is no pivot.
function messages.Status(r, version)
  local words = r:round()
  r:show("lanes")
  local pivots, rows = r:show("pivots"):uint(), 0
  for column = 0, (version == 1 and COLUMNS or r:show("wants_bursts"):uint() % WANTS_BURSTS) - 1 do
    if bits(pivots, column, 1) == 1 then rows = rows + 1 else r.at = r.at + rows end
  end
  return words
end

function messages.Part(r)
  r:show("serial")
  local index, count = r:show("part.index"):uint(), r:show("part.count"):uint()
  r:list("hop", "hop.parent")
  local chunk = reader(r:show("chunk", r:take(2):uint()):tvb(), r.tree)
  local words = string.format(" %d/%d", index + 1, count)
  if index > 0 then return words end
  local name = notice_name(chunk)
  return words .. " " .. name .. (notices[name] and notices[name](chunk, count == 1) or "")
end

local function citation(r, header, number)
  local range = r:take(widths["input.sender"] + header.id + 1 + header.fingerprint)
  local input = reader(range:tvb(), r.tree:add(range, "Input " .. number))
  input:show("input.sender")
  input:show("input.frame", header.id)
  input:show("input.coefficient")
  input:show("input.fingerprint", header.fingerprint)
end

local function mix_words(inputs) return inputs > 0 and string.format(", mix of %d", inputs) or "" end

local function read_coded_data(wire, tree, version)
  local header, places = HEADERS[version], data_places(version, wire:len())
  local r = reader(gather(wire, places.header, "Header"), tree)
  r:show("version")
  assert(KINDS[r:show("kind"):uint()] == "Data")
  local sender, round = r:show("sender"):uint(), r:round()
  if version == 2 then r:show("tail") end
  r:each("poll", "digest")
  local inputs = r:show("inputs"):uint()
  assert(inputs <= header.inputs)
  for i = 1, inputs do citation(r, header, i) end
  r.at = r.at + (header.inputs - inputs) * (3 + header.id + header.fingerprint)
  if version == 2 then r:show("salt") end
  if #places.header > header.size then r:show("hashes", r:take(2):uint()) end
  r:show("signature")
  local packet = reader(gather(wire, places.packet, "Packet"), tree)
  packet:show("vector")
  packet:rest("payload")
  if not round:find(" flow 0000000000000000", 1, true) then return "Data from " .. sender .. round .. mix_words(inputs) end
  if version == 2 then reader(packet.bytes, tree):each("probe.hello", "probe.place") end
  return "Probe from " .. sender
end

-- Only the flow's plan completes the short numbers, so they are shown as they are.
local function read_lean_mix(r)
  local tree, first = r.tree, r:show("epoch_low")
  assert(first:uint() >= LEAN_MIX)
  local inputs = bits(first:uint(), 4, 2)
  tree:add(fields.version, first, 2)
  tree:add(fields.kind, first, 1)
  tree:add(fields.poll, first, bits(first:uint(), 6, 1))
  tree:add(fields.inputs, first, inputs)
  local words = "Data from " .. r:show("sender"):uint() .. " tag " .. r:show("tag"):bytes():tohex(true)
    .. " generation " .. r:show("generation_low"):uint()
  for i = 1, inputs do citation(r, HEADERS[2], i) end
  if inputs > 0 then r:show("salt") end
  r:show("signature")
  local width = bits(first:uint(), 3, 1) == 1 and r:take(1):uint() or COLUMNS
  assert(width <= COLUMNS)
  if width > 0 then r:show("vector", width) end
  r:rest("payload")
  return words .. mix_words(inputs)
end

-- A path has one sibling for each level below the root, which is at place 1.
local function read_burst_mix(r)
  r:take(1)
  local place = r:show("burst.place"):uint()
  assert(place >= 2 and place < 32)
  r:show("burst.nonce")
  while place > 1 do
    r:show("burst.sibling")
    place = math.floor(place / 2)
  end
  return read_lean_mix(r) .. ", in a burst"
end

local function read_lean_probe(wire, tree)
  local r = reader(wire, tree)
  tree:add(fields.version, r:show("kind"), 2)
  local sender = r:show("sender"):uint()
  r:each("epoch", "generation", "signature", "probe.hello", "probe.place")
  return "Probe from " .. sender
end

local function read_message(message, tree, version)
  local r = reader(message, tree)
  if version == 1 then r:show("version") else tree:add(fields.version, message(0, 1), 2) end
  local kind = KINDS[r:show("kind"):uint() % KIND_2]
  local words = kind .. " from " .. r:show("sender"):uint() .. (messages[kind](r, version) or "")
  r:show("signature")
  if version == 1 or kind == "Part" or kind == "Advert" or kind == "Timed advert" then r:show("via") end
  assert(r:left() == 0)
  return words
end

-- A tree that shows nothing, on which a reading is tried out.
local nowhere = { add = function(self) return self end }

local function read_control(wire, tree, version)
  if version == 2 and pcall(read_message, wire, nowhere, version) then return read_message(wire, tree, version) end
  for _, at in ipairs(control_places(wire:len())) do
    local message = gather(wire, at, "Message")
    if pcall(read_message, message, nowhere, version) then return read_message(message, tree, version) end
  end
  error("no control frame")
end

-- The first byte tells the version and the layout. A coded data frame has the mesh's frame size.
local function read(wire, tree)
  assert(wire:len() == wire:reported_len() and wire:len() <= SIZE)
  local first = wire(0, 1):uint()
  if first >= LEAN_MIX then return read_lean_mix(reader(wire, tree)) end
  if first == KIND_2 + BURST then return read_burst_mix(reader(wire, tree)) end
  if first == KIND_2 + 1 then return read_lean_probe(wire, tree) end
  if first > KIND_2 then return read_control(wire, tree, 2) end
  if first == 2 then return read_coded_data(wire, tree, 2) end
  assert(first == 1)
  return (wire:len() == SIZE and read_coded_data or read_control)(wire, tree, 1)
end

local function dissect(wire, pinfo, root)
  local tree = root:add(awdog, wire())
  local ok, words = pcall(read, wire, tree)
  if not ok then
    words = "Unreadable"
    tree:add_proto_expert_info(unreadable)
  end
  tree:append_text(", " .. words)
  pinfo.cols.protocol, pinfo.cols.info = "awdog", words
  return wire:len()
end
awdog.dissector = dissect

DissectorTable.get("ethertype"):add(ETHERTYPE, awdog)

awdog:register_heuristic("udp", function(datagram, pinfo, root)
  if datagram:len() <= #UDP_MAGIC or datagram:raw(0, #UDP_MAGIC) ~= UDP_MAGIC then return false end
  dissect(datagram(#UDP_MAGIC):tvb(), pinfo, root)
  return true
end)
