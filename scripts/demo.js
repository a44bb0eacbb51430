// What `npm start` shows.
import { spawnSync } from 'node:child_process';

function show(command) {
  console.log(`\n$ unclocked ${command}\n`);
  const { status } = spawnSync(process.execPath, ['dist/unclocked.js', ...command.split(' ')], {
    stdio: 'inherit',
  });
  if (status !== 0) process.exit(status ?? 1);
}

show('compare livermore -m micronet,keyring -s none,list,ptd --seeds 8');
