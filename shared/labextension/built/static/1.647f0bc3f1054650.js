"use strict";(self.rspackChunkipymotley=self.rspackChunkipymotley||[]).push([[1],{28(e,t,o){var r=o(26),n=o.n(r),a=o(27),l=(o.n(a))()(n());l.push([e.id,`/* A rule's address looks like a link only where this extension is there to follow it. */

:is(.motley, .motley-frame) a.motley-address {
  color: var(--jp-content-link-color);
  white-space: nowrap;
  cursor: pointer;
}

:is(.motley, .motley-frame) a.motley-address:is(:hover, :focus-visible) {
  text-decoration: underline;
}

:is(.motley, .motley-frame) a.motley-address:focus-visible {
  outline: 2px solid var(--jp-brand-color1);
}

:is(.motley, .motley-frame) a.motley-address.motley-address-gone {
  color: inherit;
  text-decoration: line-through;
  cursor: default;
}
`,""]),o.d(t,{},{A:l})},29(e,t,o){var r=o(26),n=o.n(r),a=o(27),l=o.n(a),i=o(30),s=o.n(i),p=new URL(o(31),o.b),c=l()(n()),d=s()(p);c.push([e.id,`/* All of morphene's commands, for its editor and for the kernels' outputs. */
@font-face {
  font-family: 'Motley Glyphs';
  src: url(${d});
  font-weight: 400 700; /* so that no browser smears it into a bold */
  unicode-range: U+2190-22FF, U+2616-2617, U+2FF0-2FFB;
}

/* Only those that most computers lack, for everywhere else. Other notebooks keep their own arrows. */
@font-face {
  font-family: 'Motley Boxes';
  src: url(${d});
  font-weight: 400 700;
  unicode-range: U+2FF0-2FFB;
}

/* A variable cannot refer to itself, so the theme's fonts are first given other names. */
:root {
  --motley-code-fonts: var(--jp-code-font-family);
  --motley-content-fonts: var(--jp-content-font-family);
  --motley-ui-fonts: var(--jp-ui-font-family);
}

body {
  --jp-code-font-family: 'Motley Boxes', var(--motley-code-fonts);
  --jp-content-font-family: 'Motley Boxes', var(--motley-content-fonts);
  --jp-ui-font-family: 'Motley Boxes', var(--motley-ui-fonts);
}

.cm-content[data-language='morphene'],
.jp-RenderedHTMLCommon code.language-morphene {
  font-family: 'Motley Glyphs', var(--jp-code-font-family);
}

.motley-Tile {
  padding-bottom: 1px;
  border-radius: 2px;
}

/* A tile whose colour is \`_\` has no fill. */
.motley-Tile:not([style]) {
  box-shadow: inset 0 0 0 1px var(--jp-border-color1);
}

/* Rows touch, as they do in the picture. */
.motley-Symbol {
  padding: 1px 0 2px;
}

.motley-Blank {
  background-color: rgb(255 180 0 / 30%);
  border-bottom: 2px dotted rgb(214 140 0);
}

.motley-Invalid {
  text-decoration: underline wavy var(--jp-error-color1);
}

/* The cursor has to show on a fill of its own colour. */
.cm-scroller:has(.motley-Tile, .motley-Symbol) .cm-cursor {
  box-shadow: 0 0 0 1px var(--jp-layout-color0);
}
`,""]),o.d(t,{},{A:c})},25(e,t,o){var r=o(26),n=o.n(r),a=o(27),l=o.n(a),i=o(28),s=o(29),p=o(32),c=o(33),d=l()(n());d.i(i.A),d.i(s.A),d.i(p.A),d.i(c.A),d.push([e.id,`
`,""]),o.d(t,{},{A:d})},32(e,t,o){var r=o(26),n=o.n(r),a=o(27),l=(o.n(a))()(n());l.push([e.id,`/* The marks on stale cells, the notes under cells, and the toolbar's button. */

/* A ring beside the prompt. It takes the place of Jupyter's own dot for an edited cell. */
.jp-Notebook .jp-Cell.jp-CodeCell[data-motley-stale] .jp-InputPrompt::before {
  content: '';
  display: inline-block;
  box-sizing: border-box;
  width: 8px;
  height: 8px;
  margin: 0 3px 0 -11px; /* so that it takes no room from a long number */
  border: 1.5px solid var(--motley-stale-colour);
  border-radius: 50%;
}

.jp-Notebook .jp-Cell[data-motley-stale] .jp-InputPrompt {
  opacity: 1;
}

.jp-Cell[data-motley-stale] {
  --motley-stale-colour: rgb(214 140 0);
}

/* Every cell of a notebook that was just opened has this mark, so it is the quietest. */
.jp-Cell[data-motley-stale='not run'] {
  --motley-stale-colour: var(--jp-ui-font-color3);
}

.jp-Notebook .jp-Cell.jp-CodeCell:is([data-motley-stale='changed'], [data-motley-stale='file']) .jp-InputPrompt::before {
  background: var(--motley-stale-colour);
}

/* A dashed line down the left of each output. It is drawn on the prompt, to keep clear of the text. */
.jp-Cell[data-motley-stale]:not([data-motley-stale='not run']) .jp-OutputArea-prompt {
  background-image: repeating-linear-gradient(var(--motley-stale-colour) 0 3px, transparent 0 6px);
  background-position: right 1px top;
  background-repeat: no-repeat;
  background-size: 2px 100%;
}

.motley-note {
  display: flex;
  flex-wrap: wrap;
  align-items: center;
  gap: 4px 10px;
  margin: 4px 0 2px calc(var(--jp-cell-collapser-width) + var(--jp-cell-prompt-width));
  padding: 4px 8px;
  border-left: 3px solid rgb(214 140 0);
  background: rgb(214 140 0 / 8%);
  color: var(--jp-content-font-color1);
  font: var(--jp-ui-font-size1) / 1.5 var(--jp-ui-font-family);
  overflow-wrap: anywhere;
}

.motley-note code {
  padding: 0 3px;
  background: rgb(128 128 128 / 16%);
  font-family: 'Motley Glyphs', var(--jp-code-font-family);
  font-size: inherit;
  white-space: pre-wrap;
}

.motley-note button {
  padding: 2px 8px;
  border: 1px solid var(--jp-border-color1);
  border-radius: 4px;
  background: var(--jp-layout-color1);
  color: inherit;
  font: inherit;
  cursor: pointer;
}

.motley-note button:hover {
  background: var(--jp-layout-color2);
}

.motley-note button:focus-visible {
  outline: 2px solid var(--jp-brand-color1);
}

.motley-note button:disabled {
  opacity: 0.5;
  cursor: progress;
}

.motley-run-stale .jp-ToolbarButtonComponent-label {
  padding-left: 4px;
}

@media print {
  .motley-note {
    display: none;
  }
}
`,""]),o.d(t,{},{A:l})},33(e,t,o){var r=o(26),n=o.n(r),a=o(27),l=(o.n(a))()(n());l.push([e.id,`/* The output of a widget holds the live widget, its last picture, and a line that says why it is not live. */

/* The picture stands in until the widget has been drawn, so ipywidgets' "Loading widget..." never shows. */
.motley-widget-live:not(:has(*)),
.motley-widget:has(> .motley-widget-live > *) > .motley-widget-picture,
.motley-widget-line:empty,
.jp-OutputArea-child:has(> .motley-widget-empty) {
  display: none;
}

.motley-widget-line {
  padding: 3px 0;
  opacity: 0.7;
  color: var(--jp-content-font-color1);
  font: var(--jp-ui-font-size1) / 1.5 var(--jp-ui-font-family);
}
`,""]),o.d(t,{},{A:l})},27(e){e.exports=function(e){var t=[];return t.toString=function(){return this.map(function(t){var o="",r=void 0!==t[5];return t[4]&&(o+="@supports (".concat(t[4],") {")),t[2]&&(o+="@media ".concat(t[2]," {")),r&&(o+="@layer".concat(t[5].length>0?" ".concat(t[5]):""," {")),o+=e(t),r&&(o+="}"),t[2]&&(o+="}"),t[4]&&(o+="}"),o}).join("")},t.i=function(e,o,r,n,a){"string"==typeof e&&(e=[[null,e,void 0]]);var l={};if(r)for(var i=0;i<this.length;i++){var s=this[i][0];null!=s&&(l[s]=!0)}for(var p=0;p<e.length;p++){var c=[].concat(e[p]);r&&l[c[0]]||(void 0!==a&&(void 0===c[5]||(c[1]="@layer".concat(c[5].length>0?" ".concat(c[5]):""," {").concat(c[1],"}")),c[5]=a),o&&(c[2]&&(c[1]="@media ".concat(c[2]," {").concat(c[1],"}")),c[2]=o),n&&(c[4]?(c[1]="@supports (".concat(c[4],") {").concat(c[1],"}"),c[4]=n):c[4]="".concat(n)),t.push(c))}},t}},30(e){e.exports=function(e,t){return(t||(t={}),e&&(e=String(e.__esModule?e.default:e),/^['"].*['"]$/.test(e)&&(e=e.slice(1,-1)),t.hash&&(e+=t.hash),/["'() \t\n]|(%20)/.test(e)||t.needQuotes))?'"'.concat(e.replace(/"/g,'\\"').replace(/\n/g,"\\n"),'"'):e}},26(e){e.exports=function(e){return e[1]}},18(e,t,o){o.r(t);var r=o(19),n=o.n(r),a=o(20),l=o.n(a),i=o(21),s=o.n(i),p=o(22),c=o.n(p),d=o(23),u=o.n(d),f=o(24),m=o.n(f),y=o(25),h={};h.styleTagTransform=m(),h.setAttributes=c(),h.insert=s().bind(null,"head"),h.domAPI=l(),h.insertStyleElement=u(),n()(y.A,h);let v=y.A&&y.A.locals?y.A.locals:void 0;o.d(t,{},{default:v})},19(e){var t=[];function o(e){for(var o=-1,r=0;r<t.length;r++)if(t[r].identifier===e){o=r;break}return o}function r(e,r){for(var n={},a=[],l=0;l<e.length;l++){var i=e[l],s=r.base?i[0]+r.base:i[0],p=n[s]||0,c="".concat(s," ").concat(p);n[s]=p+1;var d=o(c),u={css:i[1],media:i[2],sourceMap:i[3],supports:i[4],layer:i[5]};if(-1!==d)t[d].references++,t[d].updater(u);else{var f=function(e,t){var o=t.domAPI(t);return o.update(e),function(t){t?(t.css!==e.css||t.media!==e.media||t.sourceMap!==e.sourceMap||t.supports!==e.supports||t.layer!==e.layer)&&o.update(e=t):o.remove()}}(u,r);r.byIndex=l,t.splice(l,0,{identifier:c,updater:f,references:1})}a.push(c)}return a}e.exports=function(e,n){var a=r(e=e||[],n=n||{});return function(e){e=e||[];for(var l=0;l<a.length;l++){var i=o(a[l]);t[i].references--}for(var s=r(e,n),p=0;p<a.length;p++){var c=o(a[p]);0===t[c].references&&(t[c].updater(),t.splice(c,1))}a=s}}},21(e){var t={};e.exports=function(e,o){var r=function(e){if(void 0===t[e]){var o=document.querySelector(e);if(window.HTMLIFrameElement&&o instanceof window.HTMLIFrameElement)try{o=o.contentDocument.head}catch(e){o=null}t[e]=o}return t[e]}(e);if(!r)throw Error("Couldn't find a style target. This probably means that the value for the 'insert' parameter is invalid.");r.appendChild(o)}},23(e){e.exports=function(e){var t=document.createElement("style");return e.setAttributes(t,e.attributes),e.insert(t,e.options),t}},22(e,t,o){e.exports=function(e){var t=o.nc;t&&e.setAttribute("nonce",t)}},20(e){e.exports=function(e){if("u"<typeof document)return{update:function(){},remove:function(){}};var t=e.insertStyleElement(e);return{update:function(o){var r,n,a;r="",o.supports&&(r+="@supports (".concat(o.supports,") {")),o.media&&(r+="@media ".concat(o.media," {")),(n=void 0!==o.layer)&&(r+="@layer".concat(o.layer.length>0?" ".concat(o.layer):""," {")),r+=o.css,n&&(r+="}"),o.media&&(r+="}"),o.supports&&(r+="}"),(a=o.sourceMap)&&"u">typeof btoa&&(r+="\n/*# sourceMappingURL=data:application/json;base64,".concat(btoa(unescape(encodeURIComponent(JSON.stringify(a))))," */")),e.styleTagTransform(r,t,e.options)},remove:function(){var e;null===(e=t).parentNode||e.parentNode.removeChild(e)}}}},24(e){e.exports=function(e,t){if(t.styleSheet)t.styleSheet.cssText=e;else{for(;t.firstChild;)t.removeChild(t.firstChild);t.appendChild(document.createTextNode(e))}}},31(e,t,o){e.exports=o.p+"e1f434a9f3f847ec.ttf"}}]);