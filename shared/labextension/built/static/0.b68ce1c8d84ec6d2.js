"use strict";(self.rspackChunkipymotley=self.rspackChunkipymotley||[]).push([[0],{16(e,t,o){var n=o(17),r=o.n(n),a=o(18),s=o.n(a),i=o(19),c=o.n(i),l=new URL(o(20),o.b),u=s()(r()),f=c()(l);u.push([e.id,`/* All of morphene's commands, for its editor and for the kernels' outputs. */
@font-face {
  font-family: 'Motley Glyphs';
  src: url(${f});
  font-weight: 400 700; /* so that no browser smears it into a bold */
  unicode-range: U+2190-22FF, U+2616-2617, U+2FF0-2FFB;
}

/* Only those that most computers lack, for everywhere else. Other notebooks keep their own arrows. */
@font-face {
  font-family: 'Motley Boxes';
  src: url(${f});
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
`,""]),o.d(t,{},{A:u})},18(e){e.exports=function(e){var t=[];return t.toString=function(){return this.map(function(t){var o="",n=void 0!==t[5];return t[4]&&(o+="@supports (".concat(t[4],") {")),t[2]&&(o+="@media ".concat(t[2]," {")),n&&(o+="@layer".concat(t[5].length>0?" ".concat(t[5]):""," {")),o+=e(t),n&&(o+="}"),t[2]&&(o+="}"),t[4]&&(o+="}"),o}).join("")},t.i=function(e,o,n,r,a){"string"==typeof e&&(e=[[null,e,void 0]]);var s={};if(n)for(var i=0;i<this.length;i++){var c=this[i][0];null!=c&&(s[c]=!0)}for(var l=0;l<e.length;l++){var u=[].concat(e[l]);n&&s[u[0]]||(void 0!==a&&(void 0===u[5]||(u[1]="@layer".concat(u[5].length>0?" ".concat(u[5]):""," {").concat(u[1],"}")),u[5]=a),o&&(u[2]&&(u[1]="@media ".concat(u[2]," {").concat(u[1],"}")),u[2]=o),r&&(u[4]?(u[1]="@supports (".concat(u[4],") {").concat(u[1],"}"),u[4]=r):u[4]="".concat(r)),t.push(u))}},t}},19(e){e.exports=function(e,t){return(t||(t={}),e&&(e=String(e.__esModule?e.default:e),/^['"].*['"]$/.test(e)&&(e=e.slice(1,-1)),t.hash&&(e+=t.hash),/["'() \t\n]|(%20)/.test(e)||t.needQuotes))?'"'.concat(e.replace(/"/g,'\\"').replace(/\n/g,"\\n"),'"'):e}},17(e){e.exports=function(e){return e[1]}},9(e,t,o){o.r(t);var n=o(10),r=o.n(n),a=o(11),s=o.n(a),i=o(12),c=o.n(i),l=o(13),u=o.n(l),f=o(14),p=o.n(f),d=o(15),m=o.n(d),y=o(16),h={};h.styleTagTransform=m(),h.setAttributes=u(),h.insert=c().bind(null,"head"),h.domAPI=s(),h.insertStyleElement=p(),r()(y.A,h);let v=y.A&&y.A.locals?y.A.locals:void 0;o.d(t,{},{default:v})},10(e){var t=[];function o(e){for(var o=-1,n=0;n<t.length;n++)if(t[n].identifier===e){o=n;break}return o}function n(e,n){for(var r={},a=[],s=0;s<e.length;s++){var i=e[s],c=n.base?i[0]+n.base:i[0],l=r[c]||0,u="".concat(c," ").concat(l);r[c]=l+1;var f=o(u),p={css:i[1],media:i[2],sourceMap:i[3],supports:i[4],layer:i[5]};if(-1!==f)t[f].references++,t[f].updater(p);else{var d=function(e,t){var o=t.domAPI(t);return o.update(e),function(t){t?(t.css!==e.css||t.media!==e.media||t.sourceMap!==e.sourceMap||t.supports!==e.supports||t.layer!==e.layer)&&o.update(e=t):o.remove()}}(p,n);n.byIndex=s,t.splice(s,0,{identifier:u,updater:d,references:1})}a.push(u)}return a}e.exports=function(e,r){var a=n(e=e||[],r=r||{});return function(e){e=e||[];for(var s=0;s<a.length;s++){var i=o(a[s]);t[i].references--}for(var c=n(e,r),l=0;l<a.length;l++){var u=o(a[l]);0===t[u].references&&(t[u].updater(),t.splice(u,1))}a=c}}},12(e){var t={};e.exports=function(e,o){var n=function(e){if(void 0===t[e]){var o=document.querySelector(e);if(window.HTMLIFrameElement&&o instanceof window.HTMLIFrameElement)try{o=o.contentDocument.head}catch(e){o=null}t[e]=o}return t[e]}(e);if(!n)throw Error("Couldn't find a style target. This probably means that the value for the 'insert' parameter is invalid.");n.appendChild(o)}},14(e){e.exports=function(e){var t=document.createElement("style");return e.setAttributes(t,e.attributes),e.insert(t,e.options),t}},13(e,t,o){e.exports=function(e){var t=o.nc;t&&e.setAttribute("nonce",t)}},11(e){e.exports=function(e){if("u"<typeof document)return{update:function(){},remove:function(){}};var t=e.insertStyleElement(e);return{update:function(o){var n,r,a;n="",o.supports&&(n+="@supports (".concat(o.supports,") {")),o.media&&(n+="@media ".concat(o.media," {")),(r=void 0!==o.layer)&&(n+="@layer".concat(o.layer.length>0?" ".concat(o.layer):""," {")),n+=o.css,r&&(n+="}"),o.media&&(n+="}"),o.supports&&(n+="}"),(a=o.sourceMap)&&"u">typeof btoa&&(n+="\n/*# sourceMappingURL=data:application/json;base64,".concat(btoa(unescape(encodeURIComponent(JSON.stringify(a))))," */")),e.styleTagTransform(n,t,e.options)},remove:function(){var e;null===(e=t).parentNode||e.parentNode.removeChild(e)}}}},15(e){e.exports=function(e,t){if(t.styleSheet)t.styleSheet.cssText=e;else{for(;t.firstChild;)t.removeChild(t.firstChild);t.appendChild(document.createTextNode(e))}}},20(e,t,o){e.exports=o.p+"e1f434a9f3f847ec.ttf"}}]);