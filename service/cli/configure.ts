import { applySetting, configFileFor, defaultConfig } from '../config/load.js';
import { usualConfigFiles } from '../config/places.js';
import { writeSettings } from '../config/write.js';
import { SetupError } from '../support/setup-error.js';
import { EXIT, type Run } from './command.js';
import { FOR_ROLL_OUT } from './options.js';

export const configure: Run = async ({ flags }) => {
  const given = FOR_ROLL_OUT.filter(({ flag }) => flag in flags);
  if (given.length === 0)
    throw new SetupError('configure needs a setting; see "egk-gateway configure --help"');
  const config = defaultConfig(process.env);
  for (const setting of given) applySetting(config, setting, flags[setting.flag], `--${setting.flag}`, '.');
  const values = Object.fromEntries(given.map(({ key }) => [key, config[key as keyof typeof config]]));

  const file = configFileFor(flags, process.env) ?? usualConfigFiles(process.env)[0];
  if (file === undefined) throw new SetupError('there is no usual place for the file; name it with --config');
  await writeSettings(file, values);
  console.log(`Saved in ${file}. It takes effect when the service next starts.`);
  return EXIT.done;
};
