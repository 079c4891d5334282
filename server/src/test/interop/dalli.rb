# Uses a server through Dalli, which speaks the binary protocol. Argument: the port.

require "dalli"

client = Dalli::Client.new("127.0.0.1:#{ARGV[0]}")
large = Random.new(1).bytes(300_000)

raise "set" unless client.set("k", large) && client.get("k") == large
raise "add" if client.add("k", "no")
raise "cas" unless client.cas("k") { |old| old.size } && client.get("k") == 300_000
raise "multi" unless client.get_multi("k", "none") == { "k" => 300_000 }
raise "counter" unless client.incr("n", 2, 0, 40) == 40 && client.incr("n", 2) == 42
raise "touch" unless client.touch("k", 60) && client.delete("k") && client.get("k").nil?
raise "stats" unless client.stats.values.first["curr_items"] == "1"
puts "ok"
