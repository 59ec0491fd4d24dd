import { usualConfigFiles } from '../config/places.js';
import { writeSettings } from '../config/write.js';
import { SetupError } from '../support/setup-error.js';
import { EXIT, type Run } from './command.js';
import { FOR_ROLL_OUT } from './options.js';

export const configure: Run = async ({ flags, loadConfig }) => {
  const given = FOR_ROLL_OUT.filter(({ flag }) => flag in flags);
  if (given.length === 0)
    throw new SetupError('configure needs a setting; see "egk-gateway configure --help"');
  // Loading checks both the file and the new values.
  const config = await loadConfig();
  const file = config.file ?? usualConfigFiles(process.env)[0];
  if (file === undefined) throw new SetupError('there is no usual place for the file; name it with --config');
  writeSettings(file, Object.fromEntries(given.map(({ key }) => [key, config[key as keyof typeof config]])));
  console.log(`Saved in ${file}. It takes effect when the service next starts.`);
  return EXIT.done;
};
