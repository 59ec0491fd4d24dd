/** The names that a test file gives its tests, read from its syntax, since system tests cannot be loaded everywhere. */
import { readFileSync } from 'node:fs';
import ts from 'typescript';

/** Calls that declare a test which runs, as their source reads without the arguments. */
const TEST = /^test(?:\.(?:skipIf|each)\(\))*$/;
const TABLE = /^(?:test|describe)(?:\.skipIf\(\))?\.each$/;

function calleeOf(node) {
  if (ts.isCallExpression(node)) return `${calleeOf(node.expression)}()`;
  return ts.isPropertyAccessExpression(node) ? `${calleeOf(node.expression)}.${node.name.text}` : node.text;
}

function nodesIn(root) {
  const nodes = [root];
  for (const node of nodes) node.forEachChild((child) => void nodes.push(child));
  return nodes;
}

/** `titles` keep their placeholders. `cases` are the texts that begin the rows of the tables given to `each`. */
export function testNamesIn(file) {
  const nodes = nodesIn(ts.createSourceFile(file, readFileSync(file, 'utf8'), ts.ScriptTarget.Latest));
  const firstArguments = (callee) =>
    nodes
      .filter((node) => ts.isCallExpression(node) && callee.test(calleeOf(node.expression)))
      .map((call) => call.arguments[0]);

  /** A table is a list, an object whose keys name the rows, or a constant of the file that is one of these. */
  function casesOf(table) {
    if (ts.isIdentifier(table)) {
      const constant = nodes.find((node) => ts.isVariableDeclaration(node) && node.name.text === table.text);
      return constant?.initializer ? casesOf(constant.initializer) : [];
    }
    if (ts.isSpreadElement(table)) return casesOf(table.expression);
    if (ts.isCallExpression(table))
      return /^Object\./.test(calleeOf(table)) ? casesOf(table.arguments[0]) : [];
    if (ts.isObjectLiteralExpression(table)) return table.properties.flatMap(({ name }) => name?.text ?? []);
    if (!ts.isArrayLiteralExpression(table)) return [];
    return table.elements.flatMap((row) => {
      if (ts.isSpreadElement(row)) return casesOf(row);
      const first = ts.isArrayLiteralExpression(row) ? row.elements[0] : row;
      return first && ts.isStringLiteralLike(first) ? first.text : [];
    });
  }

  return {
    titles: firstArguments(TEST)
      .filter(ts.isStringLiteralLike)
      .map(({ text }) => text),
    cases: firstArguments(TABLE).flatMap(casesOf),
  };
}
