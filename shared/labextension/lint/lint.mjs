// Lints and type-checks every JavaScript and TypeScript file in the repository, but those in unchecked.txt.
//
// A widget's scripts are joined into one, so each can use what the others define. They are therefore
// type-checked together, and rules.json lets a script in a `static` folder define names that it does not use.

/// <reference types="node" />

import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

import ts from 'typescript';

const HERE = path.dirname(fileURLToPath(import.meta.url));
const MODULES = path.join(HERE, '../node_modules');
const ROOT = path.join(HERE, '../../..');
const SCRIPT = /\.[cm]?[jt]sx?$/;
const GENERATED = 'shared/labextension/built/';
const JOINED_TO_EVERY_WIDGET = 'shared/ipymotley/display/live.js';

/** @type {ts.CompilerOptions} For a file that no tsconfig.json includes. JavaScript gives its types in JSDoc. */
const DEFAULT_OPTIONS = {
  target: ts.ScriptTarget.ES2022,
  module: ts.ModuleKind.Preserve,
  strict: true,
  noUnusedLocals: true,
  allowJs: true,
  checkJs: true,
  types: [],
  typeRoots: [path.join(MODULES, '@types')]
};

/** @typedef {{ fileNames: string[], options: ts.CompilerOptions, folder?: string }} Project */

/** The files that Git has, and the new ones that it does not ignore. */
function repositoryFiles() {
  const listing = ['ls-files', '-z', '--cached', '--others', '--exclude-standard'];
  return execFileSync('git', listing, { encoding: 'utf8' }).split('\0').filter(existsSync);
}

/** @param {string[]} files */
function passesLinter(files) {
  const biome = path.join(MODULES, '@biomejs/biome/bin/biome');
  const command = [biome, 'lint', '--error-on-warnings', `--config-path=${HERE}/rules.json`, ...files];
  return spawnSync(process.execPath, command, { stdio: 'inherit' }).status === 0;
}

/**
 * @param {string} tsconfig
 * @returns {Project}
 */
function configuredProject(tsconfig) {
  const folder = path.posix.dirname(tsconfig);
  const { config } = ts.readConfigFile(tsconfig, ts.sys.readFile);
  const { fileNames, options } = ts.parseJsonConfigFileContent(config, ts.sys, path.resolve(folder));
  return { fileNames: fileNames.map(name => path.relative('.', name).replaceAll(path.sep, '/')), options, folder };
}

/**
 * @param {string} folder
 * @param {string[]} scripts
 * @returns {Project}
 */
function folderProject(folder, scripts) {
  const fileNames = scripts.filter(file => path.posix.dirname(file) === folder);
  const isWidget = path.posix.basename(folder) === 'static';
  return { fileNames: isWidget ? [JOINED_TO_EVERY_WIDGET, ...fileNames] : fileNames, options: DEFAULT_OPTIONS };
}

/**
 * The errors in these files alone. The rest of the project is read only for its types.
 * @param {Project} project
 * @param {string[]} files
 */
function typeErrors({ fileNames, options, folder }, files) {
  if (folder && existsSync(`${folder}/package-lock.json`) && !existsSync(`${folder}/node_modules`)) {
    execFileSync('npm', ['ci', '--ignore-scripts'], { cwd: folder, stdio: 'inherit' });
  }
  const program = ts.createProgram(fileNames, { ...options, noEmit: true, skipLibCheck: false });
  return files.flatMap(file => {
    const source = program.getSourceFile(file);
    return [...program.getSyntacticDiagnostics(source), ...program.getSemanticDiagnostics(source)];
  });
}

/**
 * Checks each file in the first project that has it: that of a tsconfig.json, or else that of its folder.
 * @param {string[]} files
 * @param {Project[]} projects
 */
function passesTypeCheck(files, projects) {
  const errors = projects.flatMap(project => {
    const own = files.filter(file => projects.find(each => each.fileNames.includes(file)) === project);
    return own.length ? typeErrors(project, own) : [];
  });
  const host = ts.createCompilerHost({});
  console.log(`${ts.formatDiagnostics(errors, host)}Type-checked ${files.length} files. Errors: ${errors.length}.`);
  return errors.length === 0;
}

process.chdir(ROOT);
const everything = repositoryFiles();
const scripts = everything.filter(file => SCRIPT.test(file) && !file.startsWith(GENERATED));
const unchecked = readFileSync(path.join(HERE, 'unchecked.txt'), 'utf8').split('\n');
const checked = scripts.filter(file => !unchecked.includes(file));
const projects = [
  ...everything.filter(file => /(^|\/)tsconfig[^/]*\.json$/.test(file)).map(configuredProject),
  ...[...new Set(checked.map(path.posix.dirname))].map(folder => folderProject(folder, scripts))
];
const results = [passesLinter(checked), passesTypeCheck(checked, projects)];
process.exitCode = results.every(Boolean) ? 0 : 1;
