<?php
// Uses a server through PHP's memcached extension. Argument: the port.

function check(bool $passed, string $what): void
{
    if (!$passed) {
        echo "failed: $what\n";
        exit(1);
    }
}

$client = new Memcached();
$client->addServer('127.0.0.1', (int) $argv[1]);
$value = ['name' => str_repeat('compressible', 1000), 'count' => 3];

check($client->set('k', $value, 60) && $client->get('k') === $value, 'set and get');
$cas = $client->get('k', null, Memcached::GET_EXTENDED)['cas'];
check($client->cas($cas, 'k', 'new') && !$client->cas($cas, 'k', 'newer'), 'cas');
check($client->set('n', 40) && $client->increment('n', 2) === 42, 'increment');
check($client->getMulti(['k', 'none']) === ['k' => 'new'], 'getMulti');
check(array_values($client->getVersion()) === ['1.6.18'], 'version');
check(array_values($client->getStats())[0]['curr_items'] === 2, 'stats');
check($client->delete('k') && $client->get('k') === false, 'delete');
echo "ok\n";
