-- Wireshark dissector for version 1 of awdog's frames, on 802.11 and in UDP.
-- Copy it to the personal Lua plugins folder, or run: tshark -X lua_script:awdog.lua
-- It shows bytes as they were heard: it repairs nothing and checks no signature.

local awdog = Proto("awdog", "Algebraic Watchdog")

local ETHERTYPE, UDP_MAGIC = 0x88b5, "awdg"
local VERSION, SIZE, COLUMNS, MAX_INPUTS = 1, 1400, 32, 4
local PLAIN_HEADER, MAX_CONTROL, SIGNATURE = 218, 1020, 64

local KINDS = { "Data", "Poll", "Status", "Receipt", "Part", "Rumour", "Advert" }
local NOTICES = {
  [16] = "Plan", [17] = "Manifest", [18] = "Ack", [19] = "Proof", [20] = "Accusation",
  [21] = "Challenge", [22] = "Exhibit", [23] = "Stall, trace or echo", [24] = "Request",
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
define("kind", 1, ProtoField.uint8, "Kind", base.DEC, KINDS)
define("sender", 2, ProtoField.uint16, "Sender")
define("flow", 8, ProtoField.bytes, "Flow")
define("epoch", 4, ProtoField.uint32, "Epoch")
define("generation", 4, ProtoField.uint32, "Generation")
define("poll", 1, ProtoField.bool, "Poll", 8, nil, 0x01)
define("digest", 16, ProtoField.bytes, "Packet digest")
define("inputs", 1, ProtoField.uint8, "Inputs")
define("input.sender", 2, ProtoField.uint16, "Sender")
define("input.frame", 16, ProtoField.bytes, "Frame")
define("input.coefficient", 1, ProtoField.uint8, "Coefficient")
define("input.fingerprint", 10, ProtoField.bytes, "Fingerprint")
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
awdog.fields = fields

local unreadable = ProtoExpert.new("awdog.unreadable", "Damaged, or in another format than the preferences say",
  expert.group.UNDECODED, expert.severity.WARN)
awdog.experts = { unreadable }

-- The layout of frames.

local function protected_size(size)
  local blocks = math.ceil(size / 176)
  return size + 2 * blocks * (math.floor(math.ceil(size / blocks) / 8) + 8)
end

local function inner_width()
  local ber = tonumber(awdog.prefs.header_ber) or 0
  return ber <= 0.01 and 1 or ber <= 0.05 and 2 or 3
end

-- Returns the sizes of the header, the coded header and the packet: the largest payload that fits.
local function data_sizes()
  local prefs = awdog.prefs
  for payload = SIZE - protected_size(PLAIN_HEADER), 1, -1 do
    local hashed = prefs.delta_sample > 0 and math.min(payload, prefs.delta_sample) or payload
    local header = PLAIN_HEADER + (prefs.delta > 0 and 2 + math.ceil(hashed * prefs.delta / 8) or 0)
    local coded, packet = inner_width() * protected_size(header), COLUMNS + payload
    if coded + packet + math.ceil(packet / (255 - prefs.parity)) * prefs.parity <= SIZE then
      return header, coded, packet
    end
  end
end

-- Where the bytes of the header and of the packet are in a data frame, and for each
-- length of a control frame, where those of its message are.
local places

local function lay_out()
  places = { header = {}, packet = {}, control = {} }
  local header, coded, packet = data_sizes()
  local width, taken = inner_width(), 0
  for at = 0, SIZE - 1 do
    if at == math.floor(taken * SIZE / coded) then
      if taken % width == 0 and #places.header < header then table.insert(places.header, at) end
      taken = taken + 1
    elseif #places.packet < packet then
      table.insert(places.packet, at)
    end
  end
end

function awdog.prefs_changed() places = nil end

-- Two inner codes can give the same length, so this lists each reading.
local function control_places(length)
  local readings = {}
  for size = MAX_CONTROL, 1, -1 do
    local coded = protected_size(size)
    local width = math.min(inner_width(), math.floor((SIZE - 1) / coded))
    if coded * width == length then
      local reading = {}
      for i = 1, size do reading[i] = (i - 1) * width end
      table.insert(readings, 1, reading)
    end
  end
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

function Reader:each(...)
  for _, name in ipairs({ ... }) do self:show(name) end
end

function Reader:list(...)
  for _ = 1, self:take(1):uint() do self:each(...) end
end

function Reader:round()
  local flow = self:show("flow"):bytes():tohex(true)
  self:show("epoch")
  return " flow " .. flow .. " generation " .. self:show("generation"):uint()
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

-- An echo has the kind of a stall, with a lane that no plan has.
local function notice_name(r)
  local kind = r:show("notice"):uint()
  if kind ~= STALL then return NOTICES[kind] or "?" end
  return r.bytes(r.at + 16, 1):uint() == ECHO_LANE and "Echo" or "Stall or trace"
end

local notices = {
  Manifest = Reader.round, Ack = ack, ["Stall or trace"] = stall, Echo = echo, Challenge = about_header,
  Proof = function(r) r:show("finder") return about_header(r) end,
  Accusation = function(r) return " about " .. r:show("relay"):uint() .. ": " .. (GROUNDS[r:show("grounds"):uint()] or "?") end,
  Request = function(r) return " about " .. r:show("relay"):uint() end,
}

local messages = {
  Poll = function(r) return r:round(), r:list("child") end,
  Status = function(r) return r:round(), r:each("lanes", "pivots") end,
  Receipt = function(r) r:list("origin", "serial") end,
  Rumour = function(r) r:show("ring") r:list("relay") end,
  Advert = function(r) r:each("start", "sequence") r:list("heard", "heard.whole", "heard.headers") end,
}

function messages.Part(r)
  r:show("serial")
  local index, count = r:show("part.index"):uint(), r:show("part.count"):uint()
  r:list("hop", "hop.parent")
  local chunk = reader(r:show("chunk", r:take(2):uint()):tvb(), r.tree)
  local words = string.format(" %d/%d", index + 1, count)
  if index > 0 then return words end
  local name = notice_name(chunk)
  return words .. " " .. name .. (notices[name] and notices[name](chunk) or "")
end

local function read_data(wire, tree)
  local r = reader(gather(wire, places.header, "Header"), tree)
  assert(r:show("version"):uint() == VERSION and KINDS[r:show("kind"):uint()] == "Data")
  local sender, round = r:show("sender"):uint(), r:round()
  r:each("poll", "digest")
  local inputs = r:show("inputs"):uint()
  assert(inputs <= MAX_INPUTS)
  for i = 1, MAX_INPUTS do
    local citation = r:take(29)
    if i <= inputs then
      reader(citation:tvb(), tree:add(citation, "Input " .. i)):each("input.sender", "input.frame", "input.coefficient", "input.fingerprint")
    end
  end
  if #places.header > PLAIN_HEADER then r:show("hashes", r:take(2):uint()) end
  r:show("signature")
  local packet = reader(gather(wire, places.packet, "Packet"), tree)
  packet:show("vector")
  packet:show("payload", #places.packet - COLUMNS)
  if round:find(" flow 0000000000000000", 1, true) then return "Probe from " .. sender end
  return "Data from " .. sender .. round .. (inputs > 0 and ", mix of " .. inputs or "")
end

local function read_control(wire, tree)
  local length = wire:len()
  places.control[length] = places.control[length] or control_places(length)
  for _, at in ipairs(places.control[length]) do
    local kind = KINDS[wire(at[2], 1):uint()]
    if wire(0, 1):uint() == VERSION and messages[kind] then
      local r = reader(gather(wire, at, "Message"), tree)
      r:each("version", "kind")
      local words = kind .. " from " .. r:show("sender"):uint() .. (messages[kind](r) or "")
      r.at = #at - SIGNATURE - widths.via
      r:each("signature", "via")
      return words
    end
  end
  error("no control frame")
end

local function read(wire, tree)
  assert(wire:len() == wire:reported_len() and wire:len() <= SIZE)
  if not places then lay_out() end
  return (wire:len() == SIZE and read_data or read_control)(wire, tree)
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
