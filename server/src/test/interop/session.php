<?php
// Keeps a session on a server, with the extension's stock settings. Argument: the port.

ini_set('session.save_handler', 'memcached');
ini_set('session.save_path', "127.0.0.1:$argv[1]");
session_start();
$_SESSION['basket'] = ['tea', str_repeat('biscuit', 10000)];
$saved = $_SESSION;
session_write_close();

$_SESSION = [];
session_start();
$restored = $_SESSION;
session_destroy();

$binary = ini_get('memcached.sess_binary_protocol');
echo $binary && $restored === $saved ? "ok\n" : "failed\n";
